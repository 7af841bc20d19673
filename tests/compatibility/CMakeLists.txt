# What a user of release 1.0 may have written. Every later release must pass it unchanged, so nothing in v1.0/ is
# ever edited: when one of these tests fails, mend the library.

file(GLOB c_sources CONFIGURE_DEPENDS v1.0/*.c)
file(GLOB cpp_sources CONFIGURE_DEPENDS v1.0/*.cpp)
add_executable(compatibility_v1_0_c ${c_sources})
add_executable(compatibility_v1_0_cpp ${cpp_sources})

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang|IntelLLVM")
  # Older C compilers only warn of a changed signature or a missing function.
  target_compile_options(compatibility_v1_0_c PRIVATE -pedantic-errors)
  # The problems are tiny, and optimising the engine takes far longer than running it.
  target_compile_options(compatibility_v1_0_cpp PRIVATE -O0)
endif()
if(OBRECHKOFF_SANITIZE)  # The C driver leaves out the sanitizers' C++ runtime, which the library needs.
  set_target_properties(compatibility_v1_0_c PROPERTIES LINKER_LANGUAGE CXX)
endif()

function(add_compatibility_test name)
  add_test(NAME compatibility.${name} COMMAND ${ARGN} WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties(compatibility.${name} PROPERTIES
    ${obrechkoff_test_properties} LABELS compatibility SKIP_RETURN_CODE 77)
endfunction()

foreach(language c cpp)
  target_link_libraries(compatibility_v1_0_${language} PRIVATE obrechkoff::obrechkoff)
  add_compatibility_test(v1.0.${language} compatibility_v1_0_${language})
endforeach()

if(OBRECHKOFF_BUILD_PROGRAM)
  foreach(part usage orbit vibrate orbit_plot vibrate_plot)
    add_compatibility_test(v1.0.program.${part}
      bash v1.0/program.sh $<TARGET_FILE:obrechkoff_program> ${OBRECHKOFF_HAVE_KLU} ${part})
  endforeach()
endif()

add_compatibility_test(frozen "${CMAKE_COMMAND}" -P frozen.cmake)
