# Defines obrechkoff::klu, ::blas, ::metis, ::superlu and ::mumps for those that are found. Distributions ship them without
# CMake packages. The installed package uses this too.

# obrechkoff_find_library(name [HEADER file [SUFFIXES folder...]] LIBRARIES name...)
function(obrechkoff_find_library name)
  cmake_parse_arguments(arg "" HEADER "SUFFIXES;LIBRARIES" ${ARGN})
  string(TOUPPER "OBRECHKOFF_${name}_INCLUDE_DIR" folder)
  if(arg_HEADER)
    find_path(${folder} ${arg_HEADER} PATH_SUFFIXES ${arg_SUFFIXES})
    mark_as_advanced(${folder})
  endif()
  if(TARGET obrechkoff::${name} OR (arg_HEADER AND NOT ${folder}))
    return()
  endif()

  set(libraries "")
  foreach(library IN LISTS arg_LIBRARIES)
    string(TOUPPER "OBRECHKOFF_${library}_LIBRARY" variable)
    find_library(${variable} ${library})
    mark_as_advanced(${variable})
    if(NOT ${variable})
      return()
    endif()
    list(APPEND libraries "${${variable}}")
  endforeach()

  add_library(obrechkoff::${name} INTERFACE IMPORTED)
  target_include_directories(obrechkoff::${name} INTERFACE ${${folder}})
  target_link_libraries(obrechkoff::${name} INTERFACE ${libraries})
endfunction()

# A second KLU beside the one that SUNDIALS was built with would mix two layouts of its structures in one process.
if(TARGET SUNDIALS::KLU AND NOT TARGET obrechkoff::klu)
  add_library(obrechkoff::klu INTERFACE IMPORTED)
  target_link_libraries(obrechkoff::klu INTERFACE SUNDIALS::KLU)
else()
  obrechkoff_find_library(klu HEADER klu.h SUFFIXES suitesparse LIBRARIES klu amd colamd btf suitesparseconfig)
endif()
# The generic name comes first, as it follows the system's choice, like the BLAS of the other solvers.
find_library(OBRECHKOFF_BLAS_LIBRARY NAMES blas openblas)
obrechkoff_find_library(blas LIBRARIES blas)
obrechkoff_find_library(metis HEADER metis.h SUFFIXES metis LIBRARIES metis)
obrechkoff_find_library(superlu HEADER slu_zdefs.h SUFFIXES superlu SuperLU LIBRARIES superlu)
obrechkoff_find_library(mumps HEADER zmumps_c.h SUFFIXES mumps MUMPS LIBRARIES zmumps mumps_common)
