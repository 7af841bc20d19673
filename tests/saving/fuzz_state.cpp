// Unpacks arbitrary bytes, with and without a sound checksum, and takes a few steps from what is accepted.

#include <cstdlib>

#include "api/integration.hpp"
#include "saving/forgery.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace harness;
  for (const Variant& variant : {Variant{OBR_TWO_STEP}, Variant{OBR_COLLOCATION, Algebra::dense}}) {
    Integration run(variant, duffing());
    run.set_roots(1, [](double t, In, In, Out g) { g[0] = t - 50.01; });
    ObrechkoffSetMaxNumSteps(run.mem, 3);
    std::string bytes(data, size);
    const auto unpack = [&] {
      return ObrechkoffBufUnpack(run.mem, bytes.data(), static_cast<sunindextype>(size));
    };
    int flag = unpack();
    if (flag != OBR_SUCCESS && size >= 32) {
      bytes = obrechkoff::resealed(bytes);
      flag = unpack();
    }
    if (flag != OBR_SUCCESS && (flag != OBR_ILL_INPUT || run.real(ObrechkoffGetCurrentTime) != 0))
      std::abort();
    for (int call = 0; call < 2 && flag >= 0; ++call) flag = run.evolve(60);
    if (flag == OBR_UNRECOGNIZED_ERR) std::abort();
  }
  return 0;
}
