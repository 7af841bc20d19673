# Checks README.md and docs/ against the code. It needs only Python's standard library.

find_package(Python 3.9 QUIET COMPONENTS Interpreter)
set(program "")
if(OBRECHKOFF_BUILD_PROGRAM)
  set(program "$<TARGET_FILE:obrechkoff_program>")
endif()

foreach(part quotations links commands reference)
  if(Python_Interpreter_FOUND)
    add_test(NAME docs.${part} COMMAND "${Python_EXECUTABLE}" -B "${CMAKE_CURRENT_SOURCE_DIR}/test_${part}.py" --verbose)
  else()
    add_test(NAME docs.${part} COMMAND "${CMAKE_COMMAND}" -E echo "Python is absent")
  endif()
  set_tests_properties(docs.${part} PROPERTIES ${obrechkoff_test_properties} LABELS docs
                       SKIP_REGULAR_EXPRESSION "^Python is absent;\nOK .skipped=")
  set_property(TEST docs.${part} APPEND PROPERTY ENVIRONMENT
               "OBRECHKOFF_PROGRAM=${program}" "OBRECHKOFF_HAVE_KLU=$<BOOL:${OBRECHKOFF_HAVE_KLU}>")
endforeach()
