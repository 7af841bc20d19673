# This folder is also a project of its own, on an installed obrechkoff.
if(NOT PROJECT_NAME)
  cmake_minimum_required(VERSION 3.20)
  project(chain LANGUAGES C Fortran)
  find_package(obrechkoff REQUIRED)
endif()

add_executable(chain_fortran chain.f90 sundials_calls.f90 context.c)
target_link_libraries(chain_fortran PRIVATE obrechkoff::fortran)
