if(OBRECHKOFF_BUILD_FUZZERS)
  add_subdirectory(fuzz)
endif()

obrechkoff_add_test(test_formats SOURCES matrix_test.cpp tables_test.cpp LIBRARIES obrechkoff_formats)
