# Also serves the folders beside this one.
add_library(vector_fixtures STATIC vectors.cpp plain_vector.cpp chain.cpp chain_run.cpp)
target_include_directories(vector_fixtures PUBLIC "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(vector_fixtures PUBLIC obrechkoff::obrechkoff)

obrechkoff_add_test(vectors_test SOURCES vectors_test.cpp krylov_test.cpp operations_test.cpp packed_test.cpp LIBRARIES vector_fixtures)
# The library finds the stock operations of this kind through the dynamic linker.
if(TARGET SUNDIALS::nvecpthreads_shared)
  target_link_libraries(vectors_test PRIVATE SUNDIALS::nvecpthreads_shared)
  target_compile_definitions(vectors_test PRIVATE OBRECHKOFF_TEST_PTHREADS_VECTOR)
endif()
