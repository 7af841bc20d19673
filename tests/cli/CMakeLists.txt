if(NOT OBRECHKOFF_BUILD_PROGRAM)
  return()
endif()

option(OBRECHKOFF_BUILD_FUZZERS "Build libFuzzer targets for the program's readers (needs Clang)" OFF)
if(OBRECHKOFF_BUILD_FUZZERS)
  add_subdirectory(fuzz)
endif()

obrechkoff_add_test(cli_readers_test
  SOURCES readers/matrix_test.cpp readers/tables_test.cpp
  LIBRARIES obrechkoff_readers)
