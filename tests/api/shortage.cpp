#include "api/shortage.hpp"

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>

#include <array>
#include <cstring>

namespace harness {
namespace {

// An operation of a vector has no place for data of its own.
struct Ledger {
  std::array<long, 3> requests{};
  long clones = 0;

  Resource scarce = Resource::heap;
  long first_refused = 0;
  bool active = false;
  bool lasting = false;
  bool struck = false;
};
thread_local Ledger ledger;

constexpr char buffer_mark = 'V';

std::size_t bytes_of(N_Vector vector) { return sizeof(double) * N_VGetLength(vector); }

}  // namespace

bool is_refused(Resource resource) {
  const long request = ledger.requests[static_cast<std::size_t>(resource)]++;
  const bool refused = ledger.active && resource == ledger.scarce &&
                       (ledger.lasting ? request >= ledger.first_refused : request == ledger.first_refused);
  ledger.struck = ledger.struck || refused;
  return refused;
}

long count_requests(Resource resource) { return ledger.requests[static_cast<std::size_t>(resource)]; }

void begin_shortage(Resource resource, long place, bool lasting) {
  ledger.scarce = resource;
  ledger.first_refused = count_requests(resource) + place;
  ledger.lasting = lasting;
  ledger.active = true;
  ledger.struck = false;
}

bool end_shortage() {
  ledger.active = false;
  return ledger.struck;
}

void watch_clones(N_Vector vector) {
  if (N_VGetVectorID(vector) == SUNDIALS_NVEC_MANYVECTOR) {
    // It fails as a whole, as SUNDIALS 6 crashes if the clone of a part does.
    vector->ops->nvclone = [](N_Vector original) -> N_Vector {
      if (is_refused(Resource::clone)) return nullptr;
      const Ledger before = ledger;
      ledger.active = false;
      N_Vector clone = N_VClone_ManyVector(original);
      ledger.requests = before.requests;
      ledger.active = before.active;
      return clone;
    };
    return;
  }
  ++ledger.clones;
  vector->ops->nvclone = [](N_Vector original) -> N_Vector {
    if (is_refused(Resource::clone)) return nullptr;
    ++ledger.clones;
    return N_VClone_Serial(original);
  };
  vector->ops->nvdestroy = [](N_Vector clone) {
    --ledger.clones;
    N_VDestroy_Serial(clone);
  };
}

long clones_alive() { return ledger.clones; }

void make_opaque(N_Vector vector) {
  auto& ops = *vector->ops;
  ops.nvgetvectorid = [](N_Vector) { return SUNDIALS_NVEC_CUSTOM; };
  ops.nvbufsize = [](N_Vector x, sunindextype* size) {
    *size = static_cast<sunindextype>(1 + bytes_of(x));
    return is_refused(Resource::buffer) ? -1 : 0;
  };
  ops.nvbufpack = [](N_Vector x, void* buffer) {
    if (is_refused(Resource::buffer)) return -1;
    *static_cast<char*>(buffer) = buffer_mark;
    std::memcpy(static_cast<char*>(buffer) + 1, NV_DATA_S(x), bytes_of(x));
    return 0;
  };
  ops.nvbufunpack = [](N_Vector x, void* buffer) {
    if (is_refused(Resource::buffer) || *static_cast<char*>(buffer) != buffer_mark) return -1;
    std::memcpy(NV_DATA_S(x), static_cast<char*>(buffer) + 1, bytes_of(x));
    return 0;
  };
}

}  // namespace harness
