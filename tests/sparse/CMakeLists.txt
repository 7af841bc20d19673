# The shared library hides what these tests call.
obrechkoff_add_test(test_sparse SOURCES structure_test.cpp factors_test.cpp memory_test.cpp
                    LIBRARIES obrechkoff::obrechkoff_static)
