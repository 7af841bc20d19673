if(NOT (OBRECHKOFF_BUILD_PROGRAM AND OBRECHKOFF_HAVE_ARKODE AND OBRECHKOFF_HAVE_KLU AND OBRECHKOFF_HAVE_SUNLINSOL_KLU
        AND OBRECHKOFF_HAVE_OPENMP_VECTOR AND TARGET SUNDIALS::cvode))
  message(STATUS "obrechkoff: skipping the benchmark, which needs the program's readers, KLU, and a SUNDIALS with "
                 "ARKODE, CVODE, KLU and OpenMP")
  return()
endif()

find_package(Boost CONFIG REQUIRED)
find_package(GSL REQUIRED)
find_package(LAPACK REQUIRED)
# CHOLMOD's supernodal part is under the GPL, so only the benchmark links it.
find_path(OBRECHKOFF_CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(OBRECHKOFF_CHOLMOD_LIBRARY cholmod REQUIRED)

add_library(bench_dependencies INTERFACE)
target_include_directories(bench_dependencies INTERFACE .)
target_include_directories(bench_dependencies SYSTEM INTERFACE "${OBRECHKOFF_CHOLMOD_INCLUDE_DIR}")
target_link_libraries(bench_dependencies INTERFACE obrechkoff::obrechkoff obrechkoff_formats SUNDIALS::cvode
  Boost::headers GSL::gsl "${OBRECHKOFF_CHOLMOD_LIBRARY}" LAPACK::LAPACK ${CMAKE_DL_LIBS})

# Nothing in these is timed, and they compile several times faster as one and without optimisation.
add_library(bench_untimed OBJECT
  belt_solvers.cpp machine.cpp main.cpp options.cpp plots.cpp tables.cpp peers/python_helper.cpp peers/python_peers.cpp
  scaling/energy.cpp scaling/scaling.cpp workloads/body_files.cpp workloads/swarms.cpp)
set_target_properties(bench_untimed PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(bench_untimed PRIVATE -O0)
target_link_libraries(bench_untimed PUBLIC bench_dependencies)

add_executable(bench
  sundials_objects.cpp sweep.cpp scaling/problems.cpp
  ours/c_api.cpp ours/c_integrator.cpp ours/cpp_api.cpp ours/damped_structure.cpp
  peers/cholesky.cpp peers/gsl.cpp peers/newmark.cpp peers/odeint.cpp peers/sundials.cpp
  workloads/earthquake.cpp workloads/matrix_files.cpp workloads/reference.cpp workloads/ritz_reference.cpp
  workloads/workloads.cpp)
target_link_libraries(bench PRIVATE bench_untimed)
# The exact modal solution is that of the tests.
set_property(SOURCE workloads/ritz_reference.cpp PROPERTY INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/tests")

string(TOUPPER "CMAKE_CXX_FLAGS_${CMAKE_BUILD_TYPE}" type_flags)
get_directory_property(options COMPILE_OPTIONS)
list(TRANSFORM options REPLACE "^\\$<.*:|>$" "")  # the brackets of generator expressions
list(FILTER options EXCLUDE REGEX "^-W")
string(JOIN " " flags ${CMAKE_CXX_FLAGS} ${${type_flags}} ${options})
target_compile_definitions(bench_untimed PRIVATE
  BENCH_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}, ${flags}"
  BENCH_DATA_DIR="${OBRECHKOFF_SHARED_DIR}/data" BENCH_OUTPUT_DIR="${PROJECT_BINARY_DIR}/results"
  BENCH_PYTHON_HELPER="${CMAKE_CURRENT_SOURCE_DIR}/peers/helper.py")

# odeint copies its steppers before their work arrays are filled.
set_property(SOURCE peers/odeint.cpp PROPERTY COMPILE_OPTIONS
  -Wno-uninitialized $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

if(OBRECHKOFF_HAVE_MPI)
  add_executable(bench_ranks scaling/ranks.cpp)
  target_include_directories(bench_ranks PRIVATE .)
  target_link_libraries(bench_ranks PRIVATE obrechkoff::obrechkoff)
  add_dependencies(bench bench_ranks)
  target_compile_definitions(bench_untimed PRIVATE
    BENCH_MPIEXEC="${MPIEXEC_EXECUTABLE}" BENCH_MPIEXEC_RANKS_FLAG="${MPIEXEC_NUMPROC_FLAG}"
    BENCH_RANKS_PROGRAM="$<TARGET_FILE:bench_ranks>")
endif()

if(OBRECHKOFF_BUILD_TESTS)
  add_test(NAME bench.tiny COMMAND bench --tiny)
  set_tests_properties(bench.tiny PROPERTIES
    TIMEOUT 600 ENVIRONMENT "${obrechkoff_mpi_environment}" FAIL_REGULAR_EXPRESSION "not reached")
endif()
