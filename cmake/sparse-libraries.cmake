# Finds KLU and METIS, which older distributions ship without CMake packages. The installed package uses this too.

# Defines the imported `target` if the header and all the libraries are found.
function(obrechkoff_import target header)
  string(MAKE_C_IDENTIFIER "${header}" header_name)
  string(TOUPPER "OBRECHKOFF_${header_name}_DIR" include_variable)
  find_path(${include_variable} ${header} PATH_SUFFIXES suitesparse)
  mark_as_advanced(${include_variable})
  if(TARGET ${target} OR NOT ${include_variable})
    return()
  endif()

  set(libraries "")
  foreach(name IN LISTS ARGN)
    string(TOUPPER "OBRECHKOFF_${name}_LIBRARY" library_variable)
    find_library(${library_variable} ${name})
    mark_as_advanced(${library_variable})
    if(NOT ${library_variable})
      return()
    endif()
    list(APPEND libraries "${${library_variable}}")
  endforeach()

  add_library(${target} INTERFACE IMPORTED)
  target_include_directories(${target} INTERFACE "${${include_variable}}")
  target_link_libraries(${target} INTERFACE ${libraries})
endfunction()

obrechkoff_import(obrechkoff::klu klu.h klu amd colamd btf suitesparseconfig)
obrechkoff_import(obrechkoff::metis metis.h metis)
