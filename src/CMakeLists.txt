configure_file("${PROJECT_SOURCE_DIR}/cmake/config.h.in" "${PROJECT_BINARY_DIR}/include/obrechkoff/config.h")

# obrechkoff::headers is the header-only C++ API. Its users may have enabled C, C++ or both.
add_library(obrechkoff_headers INTERFACE)
target_include_directories(obrechkoff_headers INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
  "$<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_compile_features(obrechkoff_headers INTERFACE "$<$<BOOL:$<CXX_COMPILER_ID>>:cxx_std_20>")
target_link_libraries(obrechkoff_headers INTERFACE
  OpenMP::OpenMP_C
  "$<BUILD_INTERFACE:OpenMP::OpenMP_CXX>"
  "$<INSTALL_INTERFACE:$<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>>")

# obrechkoff::dependencies is SUNDIALS with the parts that were found.
add_library(obrechkoff_dependencies INTERFACE)
target_link_libraries(obrechkoff_dependencies INTERFACE ${obrechkoff_public_libraries})
target_compile_definitions(obrechkoff_dependencies INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

foreach(name headers dependencies)
  add_library(obrechkoff::${name} ALIAS obrechkoff_${name})
  set_target_properties(obrechkoff_${name} PROPERTIES EXPORT_NAME ${name})
endforeach()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS api/*.cpp instance/*.cpp sparse/*.cpp stiff/*.cpp sundials/*.cpp)
add_library(obrechkoff_objects OBJECT ${sources})
# SuperLU's headers declare the BLAS in a way of their own.
set_source_files_properties(sparse/superlu_solver.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(obrechkoff_objects PRIVATE .)
target_link_libraries(obrechkoff_objects PRIVATE obrechkoff::headers obrechkoff::dependencies
  ${obrechkoff_private_libraries})
set_target_properties(obrechkoff_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)

# The engine of the C++ API, for those who link either library. It is static because its classes are no stable ABI.
add_library(obrechkoff_engine STATIC precompiled/engine.cpp)
target_link_libraries(obrechkoff_engine PUBLIC obrechkoff::headers)
set_target_properties(obrechkoff_engine PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_NAME engine)
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__GLIBCXX__ cstddef OBRECHKOFF_USES_LIBSTDCXX)
if(OBRECHKOFF_USES_LIBSTDCXX)
  target_compile_definitions(obrechkoff_engine INTERFACE OBRECHKOFF_LINKED_ENGINE)
endif()
obrechkoff_choose_simd(obrechkoff_objects obrechkoff_engine)

add_library(obrechkoff SHARED $<TARGET_OBJECTS:obrechkoff_objects>)
add_library(obrechkoff_static STATIC $<TARGET_OBJECTS:obrechkoff_objects>)
foreach(library obrechkoff obrechkoff_static)
  add_library(obrechkoff::${library} ALIAS ${library})
  target_link_libraries(${library} PUBLIC obrechkoff_engine obrechkoff::dependencies
    PRIVATE ${obrechkoff_private_libraries})
  set_target_properties(${library} PROPERTIES OUTPUT_NAME obrechkoff)
endforeach()

set_target_properties(obrechkoff PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
if(UNIX AND NOT APPLE)
  set(version_script "${PROJECT_SOURCE_DIR}/cmake/exports.map")
  target_link_options(obrechkoff PRIVATE "LINKER:--version-script=${version_script}")
  set_target_properties(obrechkoff PROPERTIES LINK_DEPENDS "${version_script}")
endif()
target_link_libraries(obrechkoff_static PRIVATE ${obrechkoff_cxx_runtime})

set(CMAKE_UNITY_BUILD ON)  # From here on the files are short, and their headers long.
if(OBRECHKOFF_BUILD_PROGRAM OR obrechkoff_with_python)
  add_subdirectory(formats)
  add_subdirectory(models)
  set_target_properties(obrechkoff_formats obrechkoff_models PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
endif()
if(OBRECHKOFF_BUILD_PROGRAM)
  add_subdirectory(cli)
endif()
