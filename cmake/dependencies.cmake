# Finds the dependencies. Sets OBRECHKOFF_HAVE_* to 0 or 1, and lists what the library links in
# obrechkoff_public_libraries, which its users get too, and in obrechkoff_private_libraries.

include(CheckCSourceCompiles)
include(CMakePushCheckState)

find_package(OpenMP REQUIRED COMPONENTS C CXX)

# The MPI C++ bindings were removed from the standard, and would need a library of their own.
set(MPI_CXX_SKIP_MPICXX ON)

include("${CMAKE_CURRENT_LIST_DIR}/sundials.cmake")

set(obrechkoff_public_libraries "")

# Links all the named SUNDIALS modules and sets `result` to 1, or links none and sets it to 0.
function(obrechkoff_use_modules result)
  list(TRANSFORM ARGN PREPEND SUNDIALS:: OUTPUT_VARIABLE modules)
  foreach(module IN LISTS modules)
    if(NOT TARGET ${module})
      set(${result} 0 PARENT_SCOPE)
      return()
    endif()
  endforeach()
  set(${result} 1 PARENT_SCOPE)
  set(obrechkoff_public_libraries ${obrechkoff_public_libraries} ${modules} PARENT_SCOPE)
endfunction()

foreach(module ${sundials_core} nvecserial nvecmanyvector sunnonlinsolnewton sunnonlinsolfixedpoint sunmatrixdense
               sunmatrixband sunmatrixsparse sunlinsoldense sunlinsolband sunlinsolspgmr sunlinsolspfgmr
               sunlinsolspbcgs sunlinsolsptfqmr sunlinsolpcg)
  obrechkoff_use_modules(found ${module})
  if(NOT found)
    message(FATAL_ERROR "The SUNDIALS in ${sundials_place} lacks the module ${module}, which obrechkoff needs.")
  endif()
endforeach()

# Only recent releases have it.
obrechkoff_use_modules(found sunnonlinsolauto)

obrechkoff_use_modules(OBRECHKOFF_HAVE_ARKODE arkode)
if(NOT OBRECHKOFF_HAVE_ARKODE)
  message(STATUS "obrechkoff: this SUNDIALS has no ARKODE; building without the MRIStep inner stepper")
endif()

obrechkoff_use_modules(OBRECHKOFF_HAVE_OPENMP_VECTOR nvecopenmp)
if(NOT OBRECHKOFF_HAVE_OPENMP_VECTOR)
  message(STATUS "obrechkoff: this SUNDIALS has no OpenMP vector; building without support for it")
endif()

set(OBRECHKOFF_HAVE_MPI 0)
if(OBRECHKOFF_USE_MPI AND TARGET SUNDIALS::nvecparallel)
  find_package(MPI QUIET COMPONENTS C)
  if(MPI_C_FOUND)
    obrechkoff_use_modules(OBRECHKOFF_HAVE_MPI nvecparallel nvecmpiplusx nvecmpimanyvector)
  endif()
endif()
if(OBRECHKOFF_HAVE_MPI)
  list(APPEND obrechkoff_public_libraries MPI::MPI_C)
else()
  message(STATUS "obrechkoff: MPI or SUNDIALS' MPI vectors are absent or switched off; building for one process")
endif()

include("${CMAKE_CURRENT_LIST_DIR}/solvers.cmake")
set(OBRECHKOFF_HAVE_KLU 0)
if(OBRECHKOFF_USE_KLU AND TARGET obrechkoff::klu)
  set(OBRECHKOFF_HAVE_KLU 1)
  list(APPEND obrechkoff_public_libraries obrechkoff::klu)
else()
  message(STATUS "obrechkoff: KLU (SuiteSparse) is absent or switched off; building without the direct solver "
                 "for little fill")
endif()

if(UNIX)
  list(APPEND obrechkoff_public_libraries m)
endif()
set(obrechkoff_private_libraries ${CMAKE_DL_LIBS})

# Links obrechkoff::<name> if it is wanted, the parts that it NEEDS are there, and a program with the given HEADER
# and BODY builds with it. That also leaves out a static library whose own dependencies are unknown.
function(obrechkoff_use_solver name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "HEADER;BODY;KIND;WITHOUT" NEEDS)
  string(TOUPPER ${name} part)
  string(TOLOWER obrechkoff::${name} target)
  set(reason "")
  if(NOT OBRECHKOFF_USE_${part} OR NOT TARGET ${target})
    set(reason "is absent or switched off")
  endif()
  foreach(needed IN LISTS arg_NEEDS)
    if(NOT reason AND NOT OBRECHKOFF_HAVE_${needed})
      set(reason "needs ${needed}")
    endif()
  endforeach()
  if(NOT reason)
    cmake_push_check_state(RESET)
    set(CMAKE_REQUIRED_QUIET ON)
    set(CMAKE_REQUIRED_LIBRARIES ${target} ${obrechkoff_public_libraries})
    list(FILTER CMAKE_REQUIRED_LIBRARIES EXCLUDE REGEX "^SUNDIALS::")  # A subproject is not built yet.
    unset(OBRECHKOFF_${part}_WORKS CACHE)  # Its paths may have changed since the last run.
    check_c_source_compiles("#include <${arg_HEADER}>\nint main(void) { ${arg_BODY} return 0; }" OBRECHKOFF_${part}_WORKS)
    cmake_pop_check_state()
    if(NOT OBRECHKOFF_${part}_WORKS)
      set(reason "does not link, or is not ${arg_KIND}")
    endif()
  endif()
  if(reason)
    message(STATUS "obrechkoff: ${name} ${reason}; building without ${arg_WITHOUT}")
    set(OBRECHKOFF_HAVE_${part} 0 PARENT_SCOPE)
  else()
    set(OBRECHKOFF_HAVE_${part} 1 PARENT_SCOPE)
    set(obrechkoff_private_libraries ${target} ${obrechkoff_private_libraries} PARENT_SCOPE)
  endif()
endfunction()

obrechkoff_use_solver(BLAS HEADER stddef.h KIND "one with Fortran's names"
  WITHOUT "LDLT, the direct solver for symmetric matrices with much fill"
  BODY "void zgemm_(void); zgemm_();")
obrechkoff_use_solver(METIS HEADER metis.h KIND "version 5" WITHOUT "nested dissection, which solids need"
  BODY "idx_t n[METIS_NOPTIONS] = {0}; METIS_NodeND(n, n, n, n, n, n, n);")
obrechkoff_use_solver(SuperLU HEADER slu_zdefs.h NEEDS METIS KIND "version 5 or later with 32-bit indices"
  WITHOUT "the direct solver for general matrices with much fill"
  BODY "char fits[sizeof(int_t) == sizeof(int) ? 1 : -1]; GlobalLU_t g; (void)fits;
        zgstrf(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, &g, 0, 0);")
obrechkoff_use_solver(MUMPS HEADER zmumps_c.h NEEDS MPI KIND "version 5.3 or later with 32-bit indices"
  WITHOUT "direct solves across ranks"
  BODY "char fits[sizeof(MUMPS_INT) == sizeof(int) ? 1 : -1]; ZMUMPS_STRUC_C m; (void)fits;
        m.nloc_rhs = 0; zmumps_c(&m);")

obrechkoff_use_modules(OBRECHKOFF_HAVE_SUNLINSOL_KLU sunlinsolklu)
if(NOT OBRECHKOFF_HAVE_SUNLINSOL_KLU)
  message(STATUS "obrechkoff: this SUNDIALS has no SUNLinSol_KLU; skipping the examples and tests that use it")
endif()

# A C project links with the C compiler, which does not add these to the static library.
set(obrechkoff_cxx_runtime ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
list(REMOVE_ITEM obrechkoff_cxx_runtime ${CMAKE_C_IMPLICIT_LINK_LIBRARIES})
