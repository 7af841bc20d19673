find_package(Threads REQUIRED)

add_library(api_harness STATIC integration.cpp shortage.cpp systems.cpp c99_headers.c)
target_include_directories(api_harness PUBLIC "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(api_harness PUBLIC obrechkoff::obrechkoff GTest::gtest Threads::Threads)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  set_source_files_properties(c99_headers.c PROPERTIES COMPILE_OPTIONS -pedantic-errors)
  # The time goes into the library, and optimising the assertions would take longer than running them.
  target_compile_options(api_harness INTERFACE -O0)
endif()

obrechkoff_add_test(test_api LIBRARIES api_harness
                    SOURCES arguments_test.cpp attach_test.cpp cvode_habits_test.cpp faults_test.cpp properties_test.cpp
                            solvers_test.cpp stage_function_test.cpp)
obrechkoff_add_simd_test(api test_api --gtest_filter=Interface.Duffing*:StageFunction.*)
obrechkoff_add_test(test_allocation SOURCES allocation_test.cpp harmless_test.cpp LIBRARIES api_harness failing_new)
obrechkoff_add_test(test_cpp_api SOURCES cpp_test.cpp LIBRARIES obrechkoff_engine)
