if(NOT obrechkoff_tests_python)
  return()
endif()

Python_add_library(compiled_forces MODULE compiled_forces.c)

file(GLOB files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" test_*.py)
foreach(file IN LISTS files)
  string(REGEX REPLACE "^test_(.*)\\.py$" "python.\\1" name "${file}")
  # By default pytest captures native output too, and loses it in a crash, with the report of a sanitizer.
  obrechkoff_add_python_test(${name} -m pytest -p no:cacheprovider --quiet --capture=sys
                             "${CMAKE_CURRENT_SOURCE_DIR}/${file}")
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT
               "OBRECHKOFF_COMPILED_FORCES=$<TARGET_FILE:compiled_forces>" "OBRECHKOFF_SHARED_DIR=${OBRECHKOFF_SHARED_DIR}"
               "OBRECHKOFF_HAVE_SPECTRA=${OBRECHKOFF_HAVE_SPECTRA}")
endforeach()
