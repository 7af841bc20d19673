# obrechkoff::fortran. It is static, as its one routine is no stable ABI between compilers.
if(sundials_is_subproject)
  get_directory_property(index_bits DIRECTORY "${sundials_place}" DEFINITION SUNDIALS_INDEX_SIZE)
else()
  cmake_push_check_state(RESET)
  set(CMAKE_REQUIRED_QUIET ON)
  set(CMAKE_REQUIRED_LIBRARIES SUNDIALS::${sundials_core})
  unset(OBRECHKOFF_INDEX_IS_SHORT CACHE)
  check_symbol_exists(SUNDIALS_INT32_T sundials/sundials_config.h OBRECHKOFF_INDEX_IS_SHORT)
  cmake_pop_check_state()
  set(index_bits $<IF:$<BOOL:${OBRECHKOFF_INDEX_IS_SHORT}>,32,64>)
endif()

set(modules "${CMAKE_CURRENT_BINARY_DIR}/modules")
set(installed_modules "${CMAKE_INSTALL_LIBDIR}/obrechkoff/fortran")
add_library(obrechkoff_fortran STATIC fobrechkoff_mod.F90)
add_library(obrechkoff::fortran ALIAS obrechkoff_fortran)
target_compile_definitions(obrechkoff_fortran PRIVATE OBRECHKOFF_INDEX_BITS=${index_bits})
target_compile_options(obrechkoff_fortran PRIVATE $<$<Fortran_COMPILER_ID:GNU>:-std=f2003>)
target_include_directories(obrechkoff_fortran PUBLIC
  "$<BUILD_INTERFACE:${modules}>" "$<INSTALL_INTERFACE:${installed_modules}>")
target_link_libraries(obrechkoff_fortran PUBLIC obrechkoff)
set_target_properties(obrechkoff_fortran PROPERTIES
  Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON EXPORT_NAME fortran)

if(OBRECHKOFF_INSTALL)
  install(TARGETS obrechkoff_fortran EXPORT obrechkoff-targets)
  # A .mod file only fits one compiler, so the source goes with it.
  install(FILES "${modules}/fobrechkoff_mod.mod" fobrechkoff_mod.F90 DESTINATION "${installed_modules}")
endif()
