find_package(LAPACK REQUIRED)
obrechkoff_add_test(cli_program_test
  SOURCES checkpoint_test.cpp encounters_test.cpp events_test.cpp orbit_test.cpp output_test.cpp response_test.cpp
          vibrate_test.cpp
  LIBRARIES obrechkoff_formats obrechkoff::headers LAPACK::LAPACK)
obrechkoff_add_test(cli_forgery_test SOURCES forgery_test.cpp LIBRARIES obrechkoff_commands)
foreach(test cli_program_test cli_forgery_test)
  target_compile_definitions(${test} PRIVATE
    OBRECHKOFF_HAVE_SPECTRA=${OBRECHKOFF_HAVE_SPECTRA}
    OBRECHKOFF_STORED="${PROJECT_SOURCE_DIR}/tests/saving/version1/")
endforeach()
target_compile_definitions(cli_program_test PRIVATE
  OBRECHKOFF_PROGRAM="$<TARGET_FILE:obrechkoff_program>"
  OBRECHKOFF_EXAMPLE_DATA="${PROJECT_SOURCE_DIR}/examples/data")
add_dependencies(cli_program_test obrechkoff_program)
