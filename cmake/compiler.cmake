# Flags for this project's own code. None of them reaches a project that uses the library.

set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

if(CMAKE_CXX_FLAGS MATCHES "-ffast-math|-Ofast")
  message(FATAL_ERROR "obrechkoff cannot be built with -ffast-math or -Ofast: they remove its compensated sums "
                      "and its checks for NaN. Take the flag out of CMAKE_CXX_FLAGS.")
endif()

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang|IntelLLVM")
  # Without errno, loops that call sqrt can be vectorised; no result changes.
  add_compile_options("$<$<COMPILE_LANGUAGE:C,CXX>:-Wall;-Wextra;-Wpedantic;-Wshadow;-fno-math-errno>")
  # A callback has the arguments of its interface, whether it needs them or not.
  add_compile_options("$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-Wall;-Wextra;-Wpedantic;-Wno-unused-dummy-argument>")
  if(OBRECHKOFF_WERROR)
    add_compile_options(-Werror)
  endif()
  if(OBRECHKOFF_NATIVE)
    add_compile_options(-march=native)
  endif()
  if(OBRECHKOFF_SANITIZE)
    add_compile_options(
      "$<$<COMPILE_LANGUAGE:C,CXX>:-fsanitize=${OBRECHKOFF_SANITIZE};-fno-sanitize-recover=all;-fno-omit-frame-pointer>")
    add_link_options(-fsanitize=${OBRECHKOFF_SANITIZE})
    # Clang warns of each `omp simd` loop that the instrumentation keeps from being vectorised.
    add_compile_options($<$<AND:$<COMPILE_LANGUAGE:C,CXX>,$<CXX_COMPILER_ID:Clang,AppleClang>>:-Wno-pass-failed>)
    # gfortran's instrumentation needs another runtime than Clang's, so Fortran gets its own checks instead. Its
    # programs are linked by the C++ driver, as is all that links the static engine.
    add_compile_options($<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-fcheck=all>)
  endif()
endif()

# Compiles the hot loops of these targets for AVX2 and AVX-512 too; see detail/numbers/instruction_set.hpp. No wide
# vector is passed between functions of unlike instruction sets, which is what the warning is about.
function(obrechkoff_choose_simd)
  foreach(target IN LISTS ARGN)
    if(NOT OBRECHKOFF_SANITIZE AND CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang|IntelLLVM")
      target_compile_definitions(${target} PRIVATE OBRECHKOFF_RUNTIME_SIMD)
      target_compile_options(${target} PRIVATE -Wno-psabi)
    endif()
  endforeach()
endfunction()
