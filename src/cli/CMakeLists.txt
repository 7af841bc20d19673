find_package(fmt REQUIRED)
find_package(Iconv REQUIRED)

add_library(obrechkoff_readers STATIC
  readers/bodies.cpp readers/encoding.cpp readers/fields.cpp readers/harwell_boeing.cpp readers/matrix.cpp
  readers/matrix_builder.cpp readers/matrix_market.cpp readers/numbers.cpp readers/peer_record.cpp
  readers/record.cpp readers/text.cpp)
target_include_directories(obrechkoff_readers PUBLIC "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(obrechkoff_readers PUBLIC fmt::fmt PRIVATE Iconv::Iconv)

find_package(CLI11 REQUIRED)

add_library(obrechkoff_commands STATIC
  arguments.cpp output/csv_writer.cpp output/output_file.cpp output/plot.cpp output/progress.cpp)
target_link_libraries(obrechkoff_commands PUBLIC obrechkoff_readers PRIVATE CLI11::CLI11)
# Argument parsing is never hot, and optimising CLI11 takes longer than the rest of the program.
set_source_files_properties(arguments.cpp PROPERTIES
  COMPILE_OPTIONS -O0 COMPILE_DEFINITIONS OBRECHKOFF_PROGRAM_VERSION="${PROJECT_VERSION}")
