find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(obrechkoff_program ${sources})
target_link_libraries(obrechkoff_program PRIVATE obrechkoff_models CLI11::CLI11)
set_target_properties(obrechkoff_program PROPERTIES OUTPUT_NAME obrechkoff)
if(OBRECHKOFF_INSTALL)
  install(TARGETS obrechkoff_program)
endif()
# Argument parsing is never hot, and optimising CLI11 takes longer than the rest of the program.
set_source_files_properties(arguments.cpp PROPERTIES
  COMPILE_OPTIONS -O0 COMPILE_DEFINITIONS OBRECHKOFF_PROGRAM_VERSION="${PROJECT_VERSION}")
