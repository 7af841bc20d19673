find_package(Boost REQUIRED CONFIG)

obrechkoff_add_test(test_analysis SOURCES analysis_test.cpp LIBRARIES obrechkoff::headers Boost::headers)

if(TARGET paper_experiments)  # It is built with the examples.
  obrechkoff_add_test(test_paper SOURCES paper_test.cpp LIBRARIES paper_experiments)
endif()
