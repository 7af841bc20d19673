// Sizes and orders for adaptive stiff steps. Each new one costs a factorisation, so they keep to a few, which
// divide the way to the next stop time.
#pragma once

#include <cstddef>
#include <obrechkoff/detail/methods/stepper.hpp>

namespace obrechkoff::detail {

class StepPlan {
 public:
  StepPlan(std::size_t stages, bool chooses_order) : stages_(stages), chooses_order_(chooses_order) {}

  [[nodiscard]] std::size_t stages() const { return stages_; }

  // A size up to `longest`. It is `last` or a power of two times that, if the `remaining` way allows; 0 if
  // there is no way to divide.
  double divide(double longest, double last, double remaining);

  // After every estimate. A smooth rejection may raise the order.
  void note(double h, double error, bool rough);

  // After an accepted step, for the factor that error control asks for. It may lower the order.
  double growth(double factor);

  void transfer(Archive& archive);

 private:
  // By what the error rises when the step is doubled, or two stages are dropped. Among the many modes of a
  // structure that is far less than the order promises, so both start low and are learnt from the trials.
  static constexpr double least_gain = 8;
  static constexpr int first_patience = 4;

  std::size_t stages_;
  bool chooses_order_;
  double doubling_gain_ = least_gain;
  double order_gain_ = least_gain;
  double peak_ = 0;  // Of the recent errors at this size and order.
  double size_ = 0;
  std::size_t noted_stages_ = 0;
  int age_ = 0;                    // Of this size and order, in steps.
  double repeat_ = 0;              // The size of a rejected step that is to be tried at a higher order.
  int patience_ = first_patience;  // Steps before one is doubled against the odds.
  bool whole_way_ = false;         // The step could not have been longer.
};

}  // namespace obrechkoff::detail
