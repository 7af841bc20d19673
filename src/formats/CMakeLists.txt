find_package(fmt REQUIRED)
find_package(Iconv REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(obrechkoff_formats STATIC ${sources})
target_include_directories(obrechkoff_formats PUBLIC "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(obrechkoff_formats PUBLIC fmt::fmt PRIVATE Iconv::Iconv)
