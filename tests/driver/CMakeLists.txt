obrechkoff_add_test(test_driver SOURCES roots_test.cpp stepping_test.cpp trouble_test.cpp LIBRARIES api_harness)
