# The model is the benchmark's, and the record needs the program's readers.
if(OBRECHKOFF_HAVE_KLU AND OBRECHKOFF_BUILD_PROGRAM)
  find_package(LAPACK REQUIRED)
  obrechkoff_add_test(test_solid SOURCES solid_test.cpp
    LIBRARIES obrechkoff::obrechkoff obrechkoff_formats LAPACK::LAPACK)
  target_include_directories(test_solid PRIVATE "${PROJECT_SOURCE_DIR}/benchmarks")
endif()
