if(OBRECHKOFF_BUILD_PROGRAM)
  add_subdirectory(cli)
endif()
