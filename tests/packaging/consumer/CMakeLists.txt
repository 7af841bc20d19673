# A user's project with one language, C or CXX. It fetches obrechkoff if given a REPOSITORY.
cmake_minimum_required(VERSION 3.20)
project(consumer LANGUAGES ${LANGUAGE})

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(obrechkoff GIT_REPOSITORY "${REPOSITORY}" GIT_TAG "${TAG}")
  FetchContent_MakeAvailable(obrechkoff)
else()
  find_package(obrechkoff 1.0 REQUIRED)
endif()

if(LANGUAGE STREQUAL C)
  add_library(main OBJECT main.c)
else()
  add_library(main OBJECT main.cpp)
endif()
target_link_libraries(main PRIVATE obrechkoff::obrechkoff)

add_executable(shared $<TARGET_OBJECTS:main>)
target_link_libraries(shared PRIVATE obrechkoff::obrechkoff)
add_executable(static $<TARGET_OBJECTS:main>)
target_link_libraries(static PRIVATE obrechkoff::obrechkoff_static)
