if(OBRECHKOFF_BUILD_FUZZERS)
  add_subdirectory(fuzz)
endif()

obrechkoff_add_test(test_formats
  SOURCES bodies_test.cpp matrix_test.cpp record_test.cpp
  LIBRARIES obrechkoff_formats)
