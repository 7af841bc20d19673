// A vector's communicator, which differs between SUNDIALS 6 and 7, and between builds with and without MPI.
#pragma once

#include <sundials/sundials_nvector.h>

#include "sparse/ranks.hpp"

namespace obrechkoff::detail {

// The processes that share a vector.
class Communicator : public Ranks {
 public:
  explicit Communicator([[maybe_unused]] N_Vector vector) {
#if OBRECHKOFF_HAVE_MPI
    if (vector->ops->nvgetcommunicator == nullptr) return;
    known_ = true;
    Ranks& ranks = *this;
#if SUNDIALS_VERSION_MAJOR >= 7
    ranks = Ranks(N_VGetCommunicator(vector));
#else
    if (const auto* comm = static_cast<MPI_Comm*>(N_VGetCommunicator(vector))) ranks = Ranks(*comm);
#endif
#endif
  }

  [[nodiscard]] bool known() const { return known_; }  // Whether the vector could be asked.

 private:
  bool known_ = false;
};

}  // namespace obrechkoff::detail
