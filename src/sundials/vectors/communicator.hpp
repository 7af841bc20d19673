// A vector's communicator, which differs between SUNDIALS 6 and 7, and between builds with and without MPI.
#pragma once

#include <obrechkoff/config.h>
#include <sundials/sundials_nvector.h>
#include <span>

#if OBRECHKOFF_HAVE_MPI
#include <mpi.h>
#endif

namespace obrechkoff::detail {

// The processes that share a vector. It only takes collectives, which cannot cross the user's messages.
class Communicator {
 public:
  explicit Communicator([[maybe_unused]] N_Vector vector) {
#if OBRECHKOFF_HAVE_MPI
    if (vector->ops->nvgetcommunicator == nullptr) return;
    known_ = true;
#if SUNDIALS_VERSION_MAJOR >= 7
    comm_ = N_VGetCommunicator(vector);
#else
    if (const auto* comm = static_cast<MPI_Comm*>(N_VGetCommunicator(vector))) comm_ = *comm;
#endif
    if (comm_ != MPI_COMM_NULL) MPI_Comm_size(comm_, &size_);
#endif
  }

  [[nodiscard]] bool known() const { return known_; }  // Whether the vector could be asked.
  [[nodiscard]] bool distributed() const { return size_ > 1; }

  void sum([[maybe_unused]] std::span<double> values) const {
#if OBRECHKOFF_HAVE_MPI
    if (distributed()) {
      MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM, comm_);
    }
#endif
  }

  [[nodiscard]] int largest(int value) const {
#if OBRECHKOFF_HAVE_MPI
    if (distributed()) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT, MPI_MAX, comm_);
#endif
    return value;
  }

 private:
#if OBRECHKOFF_HAVE_MPI
  MPI_Comm comm_ = MPI_COMM_NULL;
#endif
  int size_ = 1;
  bool known_ = false;
};

}  // namespace obrechkoff::detail
