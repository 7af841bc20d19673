add_library(battery_cases STATIC families.cpp integrator.cpp models.cpp radau.cpp reference.cpp trial.cpp verdict.cpp)
target_include_directories(battery_cases PUBLIC "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(battery_cases PUBLIC obrechkoff::obrechkoff)

add_executable(battery main.cpp report.cpp)
target_link_libraries(battery PRIVATE battery_cases)
add_test(NAME battery COMMAND battery --cases 400)
set_tests_properties(battery PROPERTIES ${obrechkoff_test_properties})

obrechkoff_add_test(test_battery SOURCES known_faults_test.cpp reference_test.cpp verdict_test.cpp
                    LIBRARIES battery_cases)
if(TARGET SUNDIALS::cvode)
  obrechkoff_add_test(test_against_cvode SOURCES cvode_test.cpp LIBRARIES battery_cases SUNDIALS::cvode)
endif()
