if(NOT OBRECHKOFF_HAVE_MPI)
  return()
endif()

# add_mpi_program(name thread_level sources...)
function(add_mpi_program name level)
  add_executable(${name} main.cpp ${ARGN})
  target_compile_definitions(${name} PRIVATE OBRECHKOFF_THREAD_LEVEL=MPI_THREAD_${level})
  target_link_libraries(${name} PRIVATE vector_fixtures GTest::gtest GTest::gmock)
endfunction()

add_mpi_program(mpi_test FUNNELED world.cpp mpi_test.cpp saving_test.cpp)
obrechkoff_add_mpi_test(mpi RANKS 1 2 4 COMMAND mpi_test)

add_mpi_program(mpi_matrix_test MULTIPLE world.cpp matrix_test.cpp)
obrechkoff_add_mpi_test(mpi_matrices RANKS 1 2 4 COMMAND mpi_matrix_test)

if(TARGET solid_simulation)
  add_mpi_program(mpi_solid_test FUNNELED solid_test.cpp)
  target_link_libraries(mpi_solid_test PRIVATE solid_simulation)
  obrechkoff_add_mpi_test(mpi_solid RANKS 4 COMMAND mpi_solid_test)
endif()
