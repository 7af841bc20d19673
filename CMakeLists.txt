cmake_minimum_required(VERSION 3.20)
project(obrechkoff VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Order-12 integrators for oscillatory second-order equations, on SUNDIALS")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(OBRECHKOFF_BUILD_PROGRAM "Build the obrechkoff program" ${top_level})
option(OBRECHKOFF_BUILD_TESTS "Build the tests" ${top_level})

if(top_level AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_subdirectory(src)
if(OBRECHKOFF_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
