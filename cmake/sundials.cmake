# Finds SUNDIALS, or takes the one that the same build has added as a subproject. Sets SUNDIALS_VERSION and
# sundials_core, the name of its core library.

include(CheckSymbolExists)
include(CMakePushCheckState)

macro(obrechkoff_name_sundials_core)
  if(TARGET SUNDIALS::core)
    set(sundials_core core)
  else()
    set(sundials_core generic)
  endif()
endmacro()

obrechkoff_name_sundials_core()
set(sundials_is_subproject FALSE)
if(TARGET SUNDIALS::${sundials_core})
  get_target_property(imported SUNDIALS::${sundials_core} IMPORTED)
  if(NOT imported)
    set(sundials_is_subproject TRUE)
  endif()
endif()

if(sundials_is_subproject)
  get_target_property(sundials_place SUNDIALS::${sundials_core} SOURCE_DIR)
  get_directory_property(SUNDIALS_VERSION DIRECTORY "${sundials_place}" DEFINITION PACKAGE_VERSION)
  string(REGEX MATCH "^([0-9]+)\\.([0-9]+)[0-9.]*" SUNDIALS_VERSION "${SUNDIALS_VERSION}")
  set(SUNDIALS_VERSION_MAJOR ${CMAKE_MATCH_1})
  set(SUNDIALS_VERSION_MINOR ${CMAKE_MATCH_2})
  # Its libraries are not built yet, so no test program can link them.
  get_directory_property(precision DIRECTORY "${sundials_place}" DEFINITION SUNDIALS_PRECISION)
  string(TOUPPER "${precision}" precision)
  string(COMPARE EQUAL "${precision}" DOUBLE sundials_is_double)
  # The target of its KLU is not seen from here, but the paths are.
  if(TARGET SUNDIALS::sunlinsolklu AND NOT TARGET SUNDIALS::KLU AND KLU_LIBRARY)
    add_library(obrechkoff::klu INTERFACE IMPORTED)
    target_include_directories(obrechkoff::klu INTERFACE "${KLU_INCLUDE_DIR}")
    target_link_libraries(obrechkoff::klu INTERFACE
      ${KLU_LIBRARY} ${AMD_LIBRARY} ${COLAMD_LIBRARY} ${BTF_LIBRARY} ${SUITESPARSECONFIG_LIBRARY})
  endif()
else()
  # SUNDIALS 6 accepts only a request for its own major version, so the version is compared afterwards.
  find_package(SUNDIALS CONFIG QUIET)
  if(NOT SUNDIALS_FOUND)
    message(FATAL_ERROR "SUNDIALS was not found. Install it (libsundials-dev on Debian and Ubuntu), add its prefix "
                        "to CMAKE_PREFIX_PATH, or add it as a subproject first. ${SUNDIALS_NOT_FOUND_MESSAGE}")
  endif()
  set(sundials_place "${SUNDIALS_DIR}")
  obrechkoff_name_sundials_core()
  cmake_push_check_state(RESET)
  set(CMAKE_REQUIRED_QUIET ON)
  set(CMAKE_REQUIRED_LIBRARIES SUNDIALS::${sundials_core})
  unset(OBRECHKOFF_SUNDIALS_IS_DOUBLE CACHE)  # SUNDIALS_DIR may have changed since the last run.
  check_symbol_exists(SUNDIALS_DOUBLE_PRECISION sundials/sundials_config.h OBRECHKOFF_SUNDIALS_IS_DOUBLE)
  cmake_pop_check_state()
  set(sundials_is_double ${OBRECHKOFF_SUNDIALS_IS_DOUBLE})
endif()

if(SUNDIALS_VERSION VERSION_LESS 6.4.1)
  message(FATAL_ERROR "obrechkoff needs SUNDIALS 6.4.1 or later, but ${sundials_place} holds ${SUNDIALS_VERSION}.")
elseif(NOT sundials_is_double)
  message(FATAL_ERROR "obrechkoff needs a SUNDIALS built with SUNDIALS_PRECISION=double, and the one in "
                      "${sundials_place} is not.")
endif()
message(STATUS "obrechkoff: SUNDIALS ${SUNDIALS_VERSION} in ${sundials_place}")
