# Fails if a file in the folder of a release differs from SHA256SUMS, is missing, or is not listed there.

cmake_minimum_required(VERSION 3.20)

file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/SHA256SUMS" listed)
file(GLOB_RECURSE paths RELATIVE "${CMAKE_CURRENT_LIST_DIR}" "${CMAKE_CURRENT_LIST_DIR}/*")
list(FILTER paths INCLUDE REGEX "^v[0-9.]+/")

foreach(path IN LISTS paths)
  file(SHA256 "${CMAKE_CURRENT_LIST_DIR}/${path}" sum)
  if(NOT "${sum}  ${path}" IN_LIST listed)
    message(SEND_ERROR "${path} was edited or added, but its folder is frozen. Undo the change.")
  endif()
endforeach()

list(TRANSFORM listed REPLACE "^[0-9a-f]+  " "")
foreach(path IN LISTS listed)
  if(NOT path IN_LIST paths)
    message(SEND_ERROR "${path} is missing, but its folder is frozen. Restore it.")
  endif()
endforeach()
