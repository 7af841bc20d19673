// Complex sparse LU with KLU. Factorisations that share an analysis may run on different threads.
#pragma once

#include <obrechkoff/config.h>

#if OBRECHKOFF_HAVE_KLU

#include <klu.h>

#include <complex>
#include <vector>

#include "sparse/matrix.hpp"

namespace obrechkoff::detail {

class Analysis {
 public:
  // The pattern must outlive the analysis.
  explicit Analysis(const Pattern& pattern);
  Analysis(const Analysis&) = delete;
  Analysis& operator=(const Analysis&) = delete;
  ~Analysis();

  // Estimates for one factorisation.
  [[nodiscard]] double entries() const { return symbolic_->lnz + symbolic_->unz; }

 private:
  friend class ComplexLu;

  // KLU reads these through pointers that are not const.
  int* starts_;
  int* rows_;
  klu_common common_{};
  klu_symbolic* symbolic_;
};

class ComplexLu {
 public:
  enum class Result { factored, singular, out_of_memory };

  ComplexLu();
  ComplexLu(const ComplexLu&) = delete;
  ComplexLu& operator=(const ComplexLu&) = delete;
  ~ComplexLu();

  // Always with the same analysis.
  Result factor(const Analysis& analysis, std::vector<std::complex<double>>& values) noexcept;
  void solve(const Analysis& analysis, std::vector<std::complex<double>>& right) noexcept;

 private:
  klu_common common_{};
  klu_numeric* numeric_ = nullptr;
};

}  // namespace obrechkoff::detail

#endif
