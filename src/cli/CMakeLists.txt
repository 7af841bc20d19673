find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(Iconv REQUIRED)

add_library(obrechkoff_readers STATIC
  readers/bodies.cpp readers/encoding.cpp readers/fields.cpp readers/harwell_boeing.cpp readers/matrix.cpp
  readers/matrix_builder.cpp readers/matrix_market.cpp readers/numbers.cpp readers/peer_record.cpp
  readers/record.cpp readers/text.cpp)
target_include_directories(obrechkoff_readers PUBLIC "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(obrechkoff_readers PUBLIC fmt::fmt PRIVATE Iconv::Iconv)

add_executable(obrechkoff_program
  arguments.cpp console.cpp main.cpp orbit.cpp vibrate.cpp
  models/body_system.cpp models/structure.cpp models/vibration.cpp
  output/csv_writer.cpp output/orbit_figure.cpp output/output_file.cpp output/plot.cpp output/progress.cpp)
target_link_libraries(obrechkoff_program PRIVATE obrechkoff_readers obrechkoff_engine obrechkoff::obrechkoff CLI11::CLI11)
set_target_properties(obrechkoff_program PROPERTIES OUTPUT_NAME obrechkoff)
if(OBRECHKOFF_INSTALL)
  install(TARGETS obrechkoff_program)
endif()
# Argument parsing is never hot, and optimising CLI11 takes longer than the rest of the program.
set_source_files_properties(arguments.cpp PROPERTIES
  COMPILE_OPTIONS -O0 COMPILE_DEFINITIONS OBRECHKOFF_PROGRAM_VERSION="${PROJECT_VERSION}")
