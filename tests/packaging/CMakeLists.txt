if(NOT OBRECHKOFF_INSTALL OR OBRECHKOFF_SANITIZE OR NOT CMAKE_SYSTEM_NAME STREQUAL Linux)
  message(STATUS "obrechkoff: skipping the packaging tests, which need Linux, the install rules and no sanitizer")
  return()
endif()

set(environment
    "CC=${CMAKE_C_COMPILER}" "CXX=${CMAKE_CXX_COMPILER}" "CMAKE=${CMAKE_COMMAND}" "CPACK=${CMAKE_CPACK_COMMAND}"
    "CMAKE_GENERATOR=${CMAKE_GENERATOR}" "SUNDIALS_DIR=${SUNDIALS_DIR}" "SOURCE=${PROJECT_SOURCE_DIR}"
    "BUILD=${PROJECT_BINARY_DIR}" "PROGRAM=$<BOOL:${OBRECHKOFF_BUILD_PROGRAM}>" OMP_NUM_THREADS=1
    "FORTRAN=$<TARGET_EXISTS:chain_fortran>")

set(routes exports find_package pkg_config deb fetch_content without_tests)
if(obrechkoff_tests_python)
  list(APPEND environment "PYTHON=${Python_EXECUTABLE}")
  list(APPEND routes python)
endif()

foreach(route IN LISTS routes)
  add_test(NAME packaging.${route} COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/check.sh" ${route})
  set_tests_properties(packaging.${route} PROPERTIES
    ENVIRONMENT "${environment}" LABELS packaging SKIP_RETURN_CODE 77 TIMEOUT 900)
endforeach()

# It compiles the library once more, so it should not be the last to start.
set_tests_properties(packaging.fetch_content PROPERTIES COST 100)
