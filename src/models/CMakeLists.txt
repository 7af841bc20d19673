file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(obrechkoff_models STATIC ${sources})
target_link_libraries(obrechkoff_models PUBLIC obrechkoff_formats obrechkoff::obrechkoff)
