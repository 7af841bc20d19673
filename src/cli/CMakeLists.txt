find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(obrechkoff_commands OBJECT ${sources})
target_link_libraries(obrechkoff_commands PUBLIC obrechkoff_models PRIVATE CLI11::CLI11)

add_executable(obrechkoff_program "${CMAKE_CURRENT_SOURCE_DIR}/main.cpp" $<TARGET_OBJECTS:obrechkoff_commands>)
target_link_libraries(obrechkoff_program PRIVATE obrechkoff_models)
set_target_properties(obrechkoff_program PROPERTIES OUTPUT_NAME obrechkoff)
if(OBRECHKOFF_INSTALL)
  install(TARGETS obrechkoff_program)
endif()
# Argument parsing is never hot, and optimising CLI11 takes longer than the rest of the program.
set_source_files_properties(arguments.cpp PROPERTIES
  COMPILE_OPTIONS -O0 COMPILE_DEFINITIONS OBRECHKOFF_PROGRAM_VERSION="${PROJECT_VERSION}")
