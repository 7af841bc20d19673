# Functions that declare tests, and examples that also run as tests.

set(OBRECHKOFF_SHARED_DIR "${PROJECT_SOURCE_DIR}/../shared" CACHE PATH
    "Folder with the public test data; the tests that read it skip where it is absent")

if(OBRECHKOFF_BUILD_TESTS)
  find_package(GTest REQUIRED)
  include(GoogleTest)
endif()

set(obrechkoff_tests_python FALSE)
if(OBRECHKOFF_BUILD_TESTS AND obrechkoff_with_python)
  execute_process(COMMAND "${Python_EXECUTABLE}" -c "import matplotlib, pytest, scipy"
                  RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  if(failed)
    message(STATUS "obrechkoff: pytest, SciPy or Matplotlib is absent; skipping the Python tests and examples")
  elseif(OBRECHKOFF_SANITIZE AND NOT Python_Development.Embed_FOUND)
    message(STATUS "obrechkoff: sanitizers need libpython, which is absent; skipping the Python tests and examples")
  else()
    set(obrechkoff_tests_python TRUE)
  endif()
endif()

set(obrechkoff_interpreter "${Python_EXECUTABLE}")
set(obrechkoff_python_environment "PYTHONPATH=${PROJECT_BINARY_DIR}/python" MPLBACKEND=agg OPENBLAS_NUM_THREADS=1)
if(obrechkoff_tests_python AND OBRECHKOFF_SANITIZE)
  set(obrechkoff_interpreter sanitized_python)
  add_executable(sanitized_python "${PROJECT_SOURCE_DIR}/tests/python/sanitized_python.cpp")
  target_link_libraries(sanitized_python PRIVATE Python::Python)
  # Python keeps memory until the process ends, and its own allocator would hide its objects from the sanitizer.
  list(APPEND obrechkoff_python_environment ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc)
endif()

# Tests run side by side, so a waiting thread must not spin. They round alike on all machines that have AVX2;
# obrechkoff_add_simd_test covers the other instruction sets.
set(obrechkoff_test_properties
    TIMEOUT 600 ENVIRONMENT OMP_WAIT_POLICY=passive ENVIRONMENT_MODIFICATION OBRECHKOFF_SIMD=set:avx2)

set(obrechkoff_mpi_environment
    OMP_WAIT_POLICY=passive
    OBRECHKOFF_SIMD=avx2
    ASAN_OPTIONS=detect_leaks=0  # MPI libraries keep memory until the process ends.
    OMPI_ALLOW_RUN_AS_ROOT=1
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    OMPI_MCA_hwloc_base_binding_policy=none
    OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_btl_vader_single_copy_mechanism=none)  # Containers often forbid the default.

# obrechkoff_add_test(name SOURCES ... LIBRARIES ...)
# A GoogleTest program, each of whose cases is a test.
function(obrechkoff_add_test name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${arg_SOURCES})
  target_include_directories(${name} PRIVATE "${PROJECT_SOURCE_DIR}/tests" "${PROJECT_SOURCE_DIR}/src")
  target_compile_definitions(${name} PRIVATE OBRECHKOFF_SHARED_DIR="${OBRECHKOFF_SHARED_DIR}")
  target_link_libraries(${name} PRIVATE GTest::gtest_main GTest::gmock ${arg_LIBRARIES})
  # The time goes into the library and its engine, and optimising assertions takes longer than running them.
  target_compile_options(${name} PRIVATE $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang>>:-O1>)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES ${obrechkoff_test_properties})
endfunction()

# obrechkoff_add_simd_test(name target [arguments...])
# Runs a program on the narrowest instruction set, and on the widest that the machine has.
function(obrechkoff_add_simd_test name)
  foreach(simd sse2 avx512)
    add_test(NAME ${name}.up_to_${simd} COMMAND ${ARGN})
    set_tests_properties(${name}.up_to_${simd} PROPERTIES
                         TIMEOUT 600 ENVIRONMENT "OMP_WAIT_POLICY=passive;OBRECHKOFF_SIMD=${simd}")
  endforeach()
endfunction()

# obrechkoff_add_mpi_test(name RANKS n... COMMAND target [arguments...])
# One test name.np<n> for each number of ranks. It runs as root too, and on fewer cores than ranks.
function(obrechkoff_add_mpi_test name)
  cmake_parse_arguments(arg "" "" "RANKS;COMMAND" ${ARGN})
  if(NOT OBRECHKOFF_BUILD_TESTS)
    return()
  endif()
  list(POP_FRONT arg_COMMAND target)
  foreach(ranks IN LISTS arg_RANKS)
    add_test(NAME ${name}.np${ranks}
             COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${MPIEXEC_PREFLAGS}
                     $<TARGET_FILE:${target}> ${MPIEXEC_POSTFLAGS} ${arg_COMMAND})
    set_tests_properties(${name}.np${ranks} PROPERTIES
                         TIMEOUT 300 PROCESSORS ${ranks} LABELS mpi ENVIRONMENT "${obrechkoff_mpi_environment}")
  endforeach()
endfunction()

# obrechkoff_add_python_test(name arguments...)
# Runs the interpreter on the package in the build folder.
function(obrechkoff_add_python_test name)
  add_test(NAME ${name} COMMAND "${obrechkoff_interpreter}" -B ${ARGN})
  set_tests_properties(${name} PROPERTIES ${obrechkoff_test_properties} LABELS python)
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT ${obrechkoff_python_environment})
endfunction()

# obrechkoff_add_example(name SOURCES ... [LIBRARIES ...] [ARGS ...] [RANKS n...])
# A program linked to the library. The test example.<name> runs it with ARGS, under MPI if RANKS is given, and
# passes if it exits with status 0.
function(obrechkoff_add_example name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES;ARGS;RANKS" ${ARGN})
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE obrechkoff::obrechkoff ${arg_LIBRARIES})
  if(OBRECHKOFF_SANITIZE)  # The C driver leaves out the sanitizers' C++ runtime, which the library needs.
    set_target_properties(${name} PROPERTIES LINKER_LANGUAGE CXX)
  endif()
  if(arg_RANKS)
    obrechkoff_add_mpi_test(example.${name} RANKS ${arg_RANKS} COMMAND ${name} ${arg_ARGS})
  elseif(OBRECHKOFF_BUILD_TESTS)
    add_test(NAME example.${name} COMMAND ${name} ${arg_ARGS})
    set_tests_properties(example.${name} PROPERTIES ${obrechkoff_test_properties})
  endif()
endfunction()
