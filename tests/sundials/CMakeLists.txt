add_subdirectory(vectors)
add_subdirectory(mpi)
add_subdirectory(steppers)
