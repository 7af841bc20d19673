find_package(GTest REQUIRED)
include(GoogleTest)

set(OBRECHKOFF_SHARED_DIR "${PROJECT_SOURCE_DIR}/../shared" CACHE PATH
    "Folder with the public test data; the tests that read it skip where it is absent")

# obrechkoff_add_test(name SOURCES ... LIBRARIES ...)
function(obrechkoff_add_test name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${arg_SOURCES})
  target_include_directories(${name} PRIVATE "${PROJECT_SOURCE_DIR}/tests")
  target_compile_definitions(${name} PRIVATE OBRECHKOFF_SHARED_DIR="${OBRECHKOFF_SHARED_DIR}")
  target_link_libraries(${name} PRIVATE GTest::gtest_main GTest::gmock ${arg_LIBRARIES})
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600)
endfunction()

if(OBRECHKOFF_BUILD_PROGRAM)
  add_subdirectory(cli)
endif()
