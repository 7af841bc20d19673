# It reads the sources, and so needs no Fortran compiler.
add_test(NAME fortran.complete
         COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" -P "${CMAKE_CURRENT_SOURCE_DIR}/complete.cmake")

if(TARGET obrechkoff::fortran)
  set(example "${PROJECT_SOURCE_DIR}/examples/fortran")
  add_executable(test_fortran calls_test.f90 "${example}/sundials_calls.f90" "${example}/context.c")
  target_link_libraries(test_fortran PRIVATE obrechkoff::fortran)
  add_test(NAME fortran.calls COMMAND test_fortran)
endif()
