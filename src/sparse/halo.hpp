// Moves components of a distributed vector between the ranks that own them and those that use them.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "sparse/ranks.hpp"

#if OBRECHKOFF_HAVE_MPI

namespace obrechkoff::detail {

// Every call is collective. Messages go between neighbours only, on a communicator of its own.
class Halo {
 public:
  // This rank owns the components from `first` up to the next rank's, and uses those in `used`, which ascend.
  Halo(const Ranks& ranks, int first, std::span<const int> used);
  Halo(const Halo&) = delete;
  Halo& operator=(const Halo&) = delete;
  ~Halo();

  // used[k] = the component that `used[k]` named.
  void fetch(const double* owned, double* used);

  // The way back, for components that have one user each.
  void deliver(const std::complex<double>* used, std::complex<double>* owned);

 private:
  // A stretch of a buffer that goes to one rank, or comes from it.
  struct Link {
    int rank;
    int start;
    int count;
  };

  template <class Number>
  void exchange(const std::vector<Link>& sends, const Number* from, const std::vector<Link>& receives,
                Number* to);

  MPI_Comm comm_ = MPI_COMM_NULL;
  std::vector<Link> owners_;  // Stretches of the used components.
  std::vector<Link> users_;   // Stretches of `shared_`.
  std::vector<int> shared_;   // Places of owned components.
  std::vector<std::complex<double>> buffer_;
  std::vector<MPI_Request> requests_;
};

}  // namespace obrechkoff::detail

#endif
