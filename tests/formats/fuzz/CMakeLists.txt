# Run as: fuzz_bodies -max_total_time=600 -dict=tests/formats/fuzz/words.dict NEW_FOLDER tests/formats/fuzz/seeds/bodies
set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
target_compile_options(obrechkoff_formats PUBLIC ${sanitizers} -fsanitize=fuzzer-no-link)
target_compile_definitions(obrechkoff_formats PUBLIC _GLIBCXX_ASSERTIONS)
target_link_options(obrechkoff_formats PUBLIC ${sanitizers})

foreach(parser bare_matrix bodies dmig harwell_boeing horizons matrix_market record)
  add_executable(fuzz_${parser} fuzz_readers.cpp)
  target_compile_definitions(fuzz_${parser} PRIVATE FUZZ_TARGET=check_${parser})
  target_link_libraries(fuzz_${parser} PRIVATE obrechkoff_formats)
  target_link_options(fuzz_${parser} PRIVATE -fsanitize=fuzzer)
endforeach()
