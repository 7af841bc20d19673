# The Python package. It is laid out under python/ in the build folder, from where it can be imported.
set(package "${PROJECT_BINARY_DIR}/python/obrechkoff")

# The library's objects are linked in, so the module needs no libobrechkoff.so, wherever it is moved.
file(GLOB sources CONFIGURE_DEPENDS native/*.cpp)
Python_add_library(obrechkoff_python MODULE WITH_SOABI ${sources} $<TARGET_OBJECTS:obrechkoff_objects>)
target_link_libraries(obrechkoff_python PRIVATE obrechkoff_models pybind11::headers ${obrechkoff_private_libraries})
set_target_properties(obrechkoff_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "$<1:${package}>" CXX_VISIBILITY_PRESET hidden)
obrechkoff_choose_simd(obrechkoff_python)
if(APPLE)
  target_link_options(obrechkoff_python PRIVATE LINKER:-dead_strip_dylibs)
elseif(UNIX)
  target_link_options(obrechkoff_python PRIVATE
    LINKER:--as-needed "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
endif()
# These only convert arguments, and optimising pybind11's templates further takes long and gains nothing.
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  set_source_files_properties(native/module.cpp native/models.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
endif()

file(GLOB files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/obrechkoff"
     obrechkoff/*.py obrechkoff/*.pyi obrechkoff/py.typed)
foreach(file IN LISTS files)
  set(source "${CMAKE_CURRENT_SOURCE_DIR}/obrechkoff/${file}")
  add_custom_command(OUTPUT "${package}/${file}" DEPENDS "${source}"
                     COMMAND "${CMAKE_COMMAND}" -E copy "${source}" "${package}/${file}")
endforeach()
list(TRANSFORM files PREPEND "${package}/")
add_custom_target(obrechkoff_python_files DEPENDS ${files})
add_dependencies(obrechkoff_python obrechkoff_python_files)

if(OBRECHKOFF_INSTALL OR SKBUILD)
  if(SKBUILD)
    set(folder .)
  else()
    cmake_path(GET Python_SITEARCH FILENAME packages)  # Debian's name is dist-packages.
    set(folder "lib/python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}/${packages}")
  endif()
  if(OBRECHKOFF_PYTHON_INSTALL_DIR)
    set(folder "${OBRECHKOFF_PYTHON_INSTALL_DIR}")
  endif()
  # It keeps the way to a SUNDIALS outside the system's folders.
  set_target_properties(obrechkoff_python PROPERTIES INSTALL_RPATH "" INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS obrechkoff_python LIBRARY DESTINATION "${folder}/obrechkoff")
  install(FILES ${files} DESTINATION "${folder}/obrechkoff")
endif()
