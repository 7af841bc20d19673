obrechkoff_add_test(test_methods SOURCES fixed_step_test.cpp adaptive_test.cpp tight_test.cpp
                    LIBRARIES obrechkoff_engine)
