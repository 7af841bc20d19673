# Whoever links it gets its operator new.
add_library(failing_new OBJECT failing_new.cpp)
target_include_directories(failing_new PUBLIC "${PROJECT_SOURCE_DIR}/tests")

# Tests that run both in one process and across ranks.
add_library(solver_faults OBJECT solver_faults.cpp)
target_link_libraries(solver_faults PUBLIC vector_fixtures GTest::gmock)
target_sources(solver_faults INTERFACE $<TARGET_OBJECTS:failing_new>)
target_compile_options(solver_faults PRIVATE $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang>>:-O1>)
