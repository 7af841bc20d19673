#include "sparse/complex_lu.hpp"

#if OBRECHKOFF_HAVE_KLU

#include <obrechkoff/error.hpp>

namespace obrechkoff::detail {
namespace {

// Structures have nearly symmetric patterns and a strong diagonal: AMD alone orders them best.
void set_defaults(klu_common& common) {
  klu_defaults(&common);
  common.btf = 0;
}

double* interleaved(std::vector<std::complex<double>>& numbers) {
  return reinterpret_cast<double*>(numbers.data());
}

}  // namespace

Analysis::Analysis(const Pattern& pattern)
    : starts_(const_cast<int*>(pattern.starts.data())), rows_(const_cast<int*>(pattern.rows.data())) {
  set_defaults(common_);
  symbolic_ = klu_analyze(pattern.size(), starts_, rows_, &common_);
  if (symbolic_ == nullptr)
    fail(OBR_MEM_FAIL, "KLU could not analyse the Newton matrix: status ", common_.status);
}

Analysis::~Analysis() { klu_free_symbolic(&symbolic_, &common_); }

ComplexLu::ComplexLu() { set_defaults(common_); }

ComplexLu::~ComplexLu() { klu_z_free_numeric(&numeric_, &common_); }

ComplexLu::Result ComplexLu::factor(const Analysis& analysis,
                                    std::vector<std::complex<double>>& values) noexcept {
  double* entries = interleaved(values);
  // The old pivots save the search and the allocation, unless they let the entries grow.
  if (numeric_ != nullptr &&
      klu_z_refactor(analysis.starts_, analysis.rows_, entries, analysis.symbolic_, numeric_, &common_) !=
          0 &&
      klu_z_rgrowth(analysis.starts_, analysis.rows_, entries, analysis.symbolic_, numeric_, &common_) != 0 &&
      common_.rgrowth > 1e-4) {
    return Result::factored;
  }
  klu_z_free_numeric(&numeric_, &common_);
  numeric_ = klu_z_factor(analysis.starts_, analysis.rows_, entries, analysis.symbolic_, &common_);
  if (numeric_ != nullptr) return Result::factored;
  return common_.status == KLU_SINGULAR ? Result::singular : Result::out_of_memory;
}

void ComplexLu::solve(const Analysis& analysis, std::vector<std::complex<double>>& right) noexcept {
  klu_z_solve(analysis.symbolic_, numeric_, static_cast<int>(right.size()), 1, interleaved(right), &common_);
}

}  // namespace obrechkoff::detail

#endif
