# Install rules, the CMake package, the pkg-config file and the Debian package.

include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/obrechkoff")

install(TARGETS obrechkoff obrechkoff_static obrechkoff_engine obrechkoff_headers obrechkoff_dependencies
        EXPORT obrechkoff-targets)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/include/" "${PROJECT_BINARY_DIR}/include/" TYPE INCLUDE)
install(FILES "${PROJECT_SOURCE_DIR}/LICENSE" TYPE DOC)
install(EXPORT obrechkoff-targets NAMESPACE obrechkoff:: DESTINATION "${package_dir}")

get_directory_property(parts VARIABLES)
list(FILTER parts INCLUDE REGEX "^OBRECHKOFF_HAVE_")
set(set_parts "")
foreach(part IN LISTS parts)
  string(APPEND set_parts "set(${part} ${${part}})\n")
endforeach()
configure_package_config_file("${CMAKE_CURRENT_LIST_DIR}/obrechkoff-config.cmake.in" obrechkoff-config.cmake
                              INSTALL_DESTINATION "${package_dir}")
write_basic_package_version_file(obrechkoff-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/obrechkoff-config.cmake" "${PROJECT_BINARY_DIR}/obrechkoff-config-version.cmake"
              "${CMAKE_CURRENT_LIST_DIR}/solvers.cmake"
        DESTINATION "${package_dir}")

include("${CMAKE_CURRENT_LIST_DIR}/pkg-config.cmake")
install(FILES "${PROJECT_BINARY_DIR}/obrechkoff.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

if(top_level)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The obrechkoff project" CACHE STRING "Maintainer of the Debian package")
  set(CPACK_PACKAGE_DESCRIPTION "The library with its C and C++ headers, and the obrechkoff program.")
  set(CPACK_RESOURCE_FILE_LICENSE "${PROJECT_SOURCE_DIR}/LICENSE")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS gnuplot-nox)
  if(obrechkoff_with_python)
    string(APPEND CPACK_DEBIAN_PACKAGE_SUGGESTS ", python3-numpy")
  endif()
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libsundials-dev)
  if(OBRECHKOFF_HAVE_KLU)
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libsuitesparse-dev")
  endif()
  foreach(part blas metis superlu mumps)
    if(obrechkoff::${part} IN_LIST obrechkoff_private_libraries)  # The static library needs them.
      string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", lib${part}-dev")
    endif()
  endforeach()
  string(REPLACE libblas-dev "libblas-dev | libblas.so" CPACK_DEBIAN_PACKAGE_DEPENDS "${CPACK_DEBIAN_PACKAGE_DEPENDS}")
  if(OBRECHKOFF_HAVE_BLAS OR OBRECHKOFF_HAVE_SUPERLU OR OBRECHKOFF_HAVE_MUMPS)
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libopenblas0)
  endif()
  include(CPack)
endif()
