obrechkoff_add_test(test_orders SOURCES order_test.cpp LIBRARIES api_harness)

if(OBRECHKOFF_HAVE_KLU)
  obrechkoff_add_test(test_stiff SOURCES stiff_test.cpp LIBRARIES obrechkoff::obrechkoff)
endif()

if(OBRECHKOFF_HAVE_KLU OR OBRECHKOFF_HAVE_SUPERLU)
  obrechkoff_add_test(test_direct SOURCES direct_test.cpp LIBRARIES vector_fixtures)
endif()
