obrechkoff_add_test(test_weights SOURCES weights_test.cpp LIBRARIES obrechkoff::headers)
