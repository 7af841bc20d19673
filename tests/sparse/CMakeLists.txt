# The shared library hides what these tests call.
obrechkoff_add_test(test_sparse SOURCES structure_test.cpp factors_test.cpp memory_test.cpp
                    LIBRARIES obrechkoff::obrechkoff_static)

if(OBRECHKOFF_HAVE_KLU OR OBRECHKOFF_HAVE_SUPERLU)
  obrechkoff_add_test(test_solver_faults SOURCES faults_test.cpp LIBRARIES solver_faults ${CMAKE_DL_LIBS})
  set_target_properties(test_solver_faults PROPERTIES ENABLE_EXPORTS ON)
endif()
