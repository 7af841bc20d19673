find_package(Boost REQUIRED CONFIG)
obrechkoff_add_example(stiefel_bettis SOURCES stiefel_bettis.cpp LIBRARIES obrechkoff_engine)
obrechkoff_add_example(woods_saxon SOURCES woods_saxon.cpp LIBRARIES obrechkoff_engine Boost::headers)
add_subdirectory(paper)
