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

find_package(LAPACK REQUIRED)
obrechkoff_add_test(cli_program_test
  SOURCES orbit_test.cpp output_test.cpp vibrate_test.cpp
  LIBRARIES obrechkoff_readers obrechkoff::headers LAPACK::LAPACK)
target_compile_definitions(cli_program_test PRIVATE
  OBRECHKOFF_PROGRAM="$<TARGET_FILE:obrechkoff_program>"
  OBRECHKOFF_EXAMPLE_DATA="${PROJECT_SOURCE_DIR}/examples/data")
add_dependencies(cli_program_test obrechkoff_program)
