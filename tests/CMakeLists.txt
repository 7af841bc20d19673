file(GLOB lists CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */CMakeLists.txt)
list(TRANSFORM lists REPLACE "/CMakeLists.txt$" "" OUTPUT_VARIABLE folders)
if(NOT OBRECHKOFF_BUILD_PROGRAM)
  list(REMOVE_ITEM folders cli formats)
endif()
foreach(folder IN LISTS folders)
  # Most of the time for a file goes into the headers, so the files of a target are compiled as one. The frozen
  # programs must compile as they were written.
  string(COMPARE NOTEQUAL ${folder} compatibility CMAKE_UNITY_BUILD)
  add_subdirectory(${folder})
endforeach()
