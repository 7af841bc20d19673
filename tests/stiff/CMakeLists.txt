obrechkoff_add_test(test_orders SOURCES order_test.cpp LIBRARIES api_harness)

if(OBRECHKOFF_HAVE_KLU)
  obrechkoff_add_test(test_stiff SOURCES stiff_test.cpp LIBRARIES obrechkoff::obrechkoff)
endif()
