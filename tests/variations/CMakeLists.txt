obrechkoff_add_test(test_variations SOURCES dual_test.cpp variations_test.cpp LIBRARIES obrechkoff::obrechkoff)
