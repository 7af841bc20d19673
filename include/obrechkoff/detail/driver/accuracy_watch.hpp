// A fixed step is the user's choice, but an answer that it has spoilt must not pass in silence.
#pragma once

#include <cmath>
#include <obrechkoff/detail/methods/stepper.hpp>

namespace obrechkoff::detail {

class AccuracyWatch {
 public:
  explicit AccuracyWatch(bool from_rest = false) : setting_in_(from_rest) {}

  // After an accepted step. It warns once.
  template <class Space>
  void check(Context<Space>& context, const Step<typename Space::Real>& step, const Attempt& attempt) {
    const double extent = context.weights.typical_component();
    const double before = std::exchange(extent_, extent);
    // A motion that sets in from nothing has no digits to lose yet.
    if (reported_ || extent == 0 || (extent > 2 * before && extent < context.settings.atol)) return;
    // Nor has one that passes through rest any more than before.
    double error = attempt.error * extent / context.weights.peak_component();
    // The errors of the first swing from rest are measured against its height, unless they are gross.
    if (setting_in_ && !attempt.rough) {
      constexpr double gross = 0.01;
      early_error_ = std::max(early_error_, attempt.error * extent);
      setting_in_ = extent > before && error < gross;
      error = setting_in_ ? 0 : early_error_ / context.weights.peak_component();
    }
    if (!(error > (attempt.rough ? harmless_error : tolerable_error))) return;
    reported_ = true;
    const std::string where =
        message("the fixed step ", length(step.h), " may be inaccurate: near t = ", step.start.time);
    const std::string size =
        message(" the relative error of one step is about 1e", std::lround(std::log10(error)));
    context.problem.warn(where +
                         (attempt.rough ? " f seems discontinuous, or too fast for it; shorten the step or "
                                          "use adaptive steps; or put a stop time there"
                          : context.fit.active()
                              ? size + "; shorten the step, check the fitted frequency, or use adaptive steps"
                              : size + "; shorten the step or use adaptive steps"));
  }

  void transfer(Archive& archive) { archive(extent_, early_error_, setting_in_, reported_); }

 private:
  double extent_ = 0;  // Of the solution after the last step.
  double early_error_ = 0;
  bool setting_in_;
  bool reported_ = false;
};

}  // namespace obrechkoff::detail
