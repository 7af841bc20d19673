#pragma once

#include <cholmod.h>

#include <vector>

#include "workloads/structure.hpp"

namespace bench {

// CHOLMOD's supernodal factors of a positive definite matrix, in the best of its orderings.
class Cholesky {
 public:
  explicit Cholesky(SparseMatrix matrix);
  Cholesky(const Cholesky&) = delete;
  Cholesky& operator=(const Cholesky&) = delete;
  ~Cholesky();

  // Throws if the factorisation failed.
  void solve(std::vector<double>& x);

 private:
  cholmod_common common_{};
  cholmod_factor* factor_ = nullptr;
  cholmod_dense *solution_ = nullptr, *permuted_ = nullptr,
                *work_ = nullptr;  // kept from one solve to the next
};

}  // namespace bench
