find_package(Threads REQUIRED)

add_library(api_harness STATIC integration.cpp systems.cpp)
target_include_directories(api_harness PUBLIC "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(api_harness PUBLIC obrechkoff::obrechkoff GTest::gtest Threads::Threads)
# The time goes into the library, and optimising the assertions would take longer than running them.
target_compile_options(api_harness INTERFACE $<$<CXX_COMPILER_ID:GNU,Clang>:-O0>)

obrechkoff_add_test(test_api SOURCES arguments_test.cpp faults_test.cpp properties_test.cpp solvers_test.cpp
                    LIBRARIES api_harness)
