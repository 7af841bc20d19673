#include "peers/cholesky.hpp"

#include <omp.h>

#include <stdexcept>

namespace bench {

Cholesky::Cholesky(SparseMatrix matrix) {
  cholmod_start(&common_);
  common_.supernodal = CHOLMOD_SUPERNODAL;
  common_.nmethods = 0;
  for (const int ordering : {CHOLMOD_AMD, CHOLMOD_METIS, CHOLMOD_NESDIS})
    common_.method[common_.nmethods++].ordering = ordering;

  cholmod_sparse view{};
  view.nrow = view.ncol = matrix.size();
  view.nzmax = matrix.values.size();
  view.p = matrix.starts.data();
  view.i = matrix.indices.data();
  view.x = matrix.values.data();
  view.stype = view.sorted = view.packed = 1;
  view.itype = CHOLMOD_INT;
  view.xtype = CHOLMOD_REAL;
  view.dtype = CHOLMOD_DOUBLE;
  factor_ = cholmod_analyze(&view, &common_);

  // CHOLMOD asks for four threads however many it is allowed, and on fewer cores they slow it down.
  const int levels = omp_get_max_active_levels();
  omp_set_max_active_levels(0);
  cholmod_factorize(&view, factor_, &common_);
  omp_set_max_active_levels(levels);
  if (common_.status != CHOLMOD_OK) cholmod_free_factor(&factor_, &common_);
}

Cholesky::~Cholesky() {
  for (cholmod_dense** dense : {&solution_, &permuted_, &work_}) cholmod_free_dense(dense, &common_);
  cholmod_free_factor(&factor_, &common_);
  cholmod_finish(&common_);
}

void Cholesky::solve(std::vector<double>& x) {
  cholmod_dense right{};
  right.nrow = right.nzmax = right.d = x.size();
  right.ncol = 1;
  right.x = x.data();
  right.xtype = CHOLMOD_REAL;
  right.dtype = CHOLMOD_DOUBLE;
  if (cholmod_solve2(CHOLMOD_A, factor_, &right, nullptr, &solution_, nullptr, &permuted_, &work_,
                     &common_) == 0)
    throw std::runtime_error("CHOLMOD could not solve its system");
  std::copy_n(static_cast<const double*>(solution_->x), x.size(), x.begin());
}

}  // namespace bench
