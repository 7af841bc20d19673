# Defines obrechkoff::klu if KLU is found; older distributions ship it without a CMake package.
# The installed package uses this too.

function(obrechkoff_find_klu)
  find_path(OBRECHKOFF_KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse)
  mark_as_advanced(OBRECHKOFF_KLU_INCLUDE_DIR)
  if(TARGET obrechkoff::klu OR NOT OBRECHKOFF_KLU_INCLUDE_DIR)
    return()
  endif()

  set(libraries "")
  foreach(name klu amd colamd btf suitesparseconfig)
    string(TOUPPER "OBRECHKOFF_${name}_LIBRARY" variable)
    find_library(${variable} ${name})
    mark_as_advanced(${variable})
    if(NOT ${variable})
      return()
    endif()
    list(APPEND libraries "${${variable}}")
  endforeach()

  add_library(obrechkoff::klu INTERFACE IMPORTED)
  target_include_directories(obrechkoff::klu INTERFACE "${OBRECHKOFF_KLU_INCLUDE_DIR}")
  target_link_libraries(obrechkoff::klu INTERFACE ${libraries})
endfunction()

obrechkoff_find_klu()
