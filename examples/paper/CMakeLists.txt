find_package(Boost REQUIRED CONFIG)
find_package(fmt REQUIRED)

# The integrator is slow to compile in extended precision, so the tests link this library too.
add_library(paper_experiments STATIC experiments.cpp)
target_include_directories(paper_experiments INTERFACE ..)
target_link_libraries(paper_experiments PUBLIC obrechkoff_engine Boost::headers)

add_executable(paper figures.cpp main.cpp tables.cpp)
target_link_libraries(paper PRIVATE paper_experiments fmt::fmt)
target_compile_definitions(paper PRIVATE DEFAULT_FIGURE_FOLDER="${PROJECT_BINARY_DIR}/figures")

if(OBRECHKOFF_BUILD_TESTS)
  add_test(NAME example.paper COMMAND paper --quick)
  set_tests_properties(example.paper PROPERTIES ${obrechkoff_test_properties})
endif()
