# Finds what the Python package needs, and sets obrechkoff_with_python. Python_EXECUTABLE names the interpreter.

set(obrechkoff_with_python FALSE)

# Sets `result` to the value of an expression, or to nothing if the interpreter has no NumPy.
function(obrechkoff_ask_python result interpreter expression)
  execute_process(COMMAND "${interpreter}" -c "import numpy, sys; print(${expression}, end='')"
                  OUTPUT_VARIABLE answer ERROR_QUIET)
  set(${result} "${answer}" PARENT_SCOPE)
endfunction()

# Sets python_lacks to what is missing, if anything.
macro(obrechkoff_find_python)
  # The first python3 on the PATH is often a bare one, beside the system's, which has the packages.
  if(NOT Python_EXECUTABLE AND NOT Python_ROOT_DIR AND NOT CMAKE_CROSSCOMPILING)
    foreach(candidate python3 /usr/bin/python3)
      obrechkoff_ask_python(with_numpy ${candidate} sys.executable)
      if(with_numpy)
        set(Python_EXECUTABLE "${with_numpy}")
        break()
      endif()
    endforeach()
  endif()
  # Only the tests with sanitizers embed the interpreter.
  find_package(Python 3.9 QUIET COMPONENTS Interpreter Development.Module OPTIONAL_COMPONENTS Development.Embed)
  if(Python_FOUND)
    obrechkoff_ask_python(numpy "${Python_EXECUTABLE}" numpy.__version__)
    execute_process(COMMAND "${Python_EXECUTABLE}" -m pybind11 --cmakedir
                    OUTPUT_VARIABLE own_pybind11 OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    set(PYBIND11_NOPYTHON ON)  # Only its headers are used.
    find_package(pybind11 2.10 CONFIG QUIET HINTS "${own_pybind11}")
    find_package(fmt QUIET)
  endif()
  if(NOT Python_FOUND)
    set(python_lacks "Python 3.9 or later with its headers is absent")
  elseif(NOT pybind11_FOUND)
    set(python_lacks "pybind11 2.10 or later is absent")
  elseif(numpy VERSION_GREATER_EQUAL 2 AND pybind11_VERSION VERSION_LESS 2.12)
    set(python_lacks "pybind11 ${pybind11_VERSION} is too old for the NumPy of ${Python_EXECUTABLE}")
  elseif(NOT OBRECHKOFF_HAVE_KLU)
    set(python_lacks "KLU, which the stiff problems need, is absent")
  elseif(NOT fmt_FOUND)
    set(python_lacks "fmt, which the models need, is absent")
  endif()
endmacro()

set(python_lacks "")
if(NOT OBRECHKOFF_BUILD_PYTHON)
  set(python_lacks "Python is switched off")
else()
  obrechkoff_find_python()
endif()

if(NOT python_lacks)
  set(obrechkoff_with_python TRUE)
  message(STATUS "obrechkoff: Python ${Python_VERSION} in ${Python_EXECUTABLE}")
elseif(SKBUILD)
  message(FATAL_ERROR "obrechkoff cannot build its Python package: ${python_lacks}.")
else()
  message(STATUS "obrechkoff: ${python_lacks}; building without the Python package")
endif()
