obrechkoff_add_test(test_packs SOURCES each_test.cpp integration_test.cpp LIBRARIES obrechkoff::obrechkoff)
obrechkoff_choose_simd(test_packs)
obrechkoff_add_simd_test(packs test_packs)
