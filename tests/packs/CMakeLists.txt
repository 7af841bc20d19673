obrechkoff_add_test(test_packs SOURCES each_test.cpp integration_test.cpp LIBRARIES obrechkoff::obrechkoff)
obrechkoff_choose_simd(test_packs)
# As the library is compiled, since the choice of instruction set rests on inlining.
set_source_files_properties(integration_test.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
obrechkoff_add_simd_test(packs test_packs)
