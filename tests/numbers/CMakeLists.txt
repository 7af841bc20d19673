find_package(Boost REQUIRED CONFIG)

obrechkoff_add_test(test_numbers SOURCES gradient_test.cpp lanes_test.cpp series_test.cpp taylor_passes_test.cpp
                    LIBRARIES obrechkoff::headers Boost::headers)

# The wider SIMD packs exist only where the compiler may use them.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native OBRECHKOFF_COMPILER_HAS_NATIVE)
if(OBRECHKOFF_COMPILER_HAS_NATIVE AND NOT OBRECHKOFF_NATIVE)
  obrechkoff_add_test(test_native_lanes SOURCES lanes_test.cpp LIBRARIES obrechkoff::headers)
  target_compile_options(test_native_lanes PRIVATE -march=native)
  target_compile_definitions(test_native_lanes PRIVATE LANES_SUITE=NativeLanes)
endif()
