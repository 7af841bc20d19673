#include "instance/tolerances.hpp"

namespace obrechkoff::detail {
namespace {

constexpr const char* bad_weights = "the error weight function must give positive, finite weights";

}  // namespace

void Tolerances::use_scalars() {
  if (!packed()) return keep({}, {});
  auto [of_y, of_v] = context_.vectors<2>();
  space_.fill(settings_.atol, of_y);
  space_.fill(settings_.atol, of_v);
  keep(std::move(of_y), std::move(of_v));
}

void Tolerances::keep(NVector of_y, NVector of_v) {
  std::optional<NVector>& in_use = context_.weights.component_atol;
  in_use = of_y != nullptr ? std::optional(space_.vector()) : std::nullopt;
  if (in_use) space_.copy(of_y, *in_use);  // For output before the next step.
  function_ = nullptr;
  of_y_ = std::move(of_y);
  of_v_ = std::move(of_v);
  horizon_ = NAN;
  context_.before_attempt = nullptr;
  if (in_use)
    context_.before_attempt = [this](double h, const NVector& y, const NVector& v) { follow(h, y, v); };
}

// The root mean square, after checking that no component is negative or infinite.
double Tolerances::typical(const NVector& atol, const char* complaint) {
  const auto sums = space_.sweep<2>([&](auto& e) {
    const auto x = e.get(atol);
    e.add_square(0, (e.abs(x) - x) * 1e150);
    e.add_square(1, x * 1e100);
  });
  if (sums[0] != 0) space_.diagnose();
  require(sums[0] == 0, complaint);
  return std::min(root(sums[1]), 1e150) * 1e-100;
}

void Tolerances::use_vector(double rtol, N_Vector atol) {
  constexpr const char* complaint = "every component of atol must be finite and not negative";
  NVector of_y = space_.vector();
  NVector of_v = packed() ? space_.vector() : NVector();
  if (packed()) {
    problem_.packed->view(atol, "atol").read(of_y, of_v);
  } else {
    space_.copy(space_.borrow(atol, "atol"), of_y);
  }
  if (packed()) typical(of_v, complaint);
  settings_.set_tolerances(rtol, typical(of_y, complaint));
  if (packed()) return keep(std::move(of_y), std::move(of_v));
  keep({}, {});
  context_.weights.component_atol = std::move(of_y);
}

void Tolerances::use_function(ObrechkoffEwtFn function) {
  scratch_ = context_.vectors<2>();
  if (packed()) packed_state_.emplace(problem_.packed->work());
  if (packed()) packed_weights_.emplace(problem_.packed->work());
  auto [of_y, of_v] = context_.vectors<2>();
  space_.fill(settings_.atol, of_y);
  keep(std::move(of_y), std::move(of_v));
  function_ = function;
}

void Tolerances::resume() {
  horizon_ = NAN;
  if (function_ == nullptr || context_.horizon() == 0) return;
  const double atol = typical(context_.weights.component_atol.value(), bad_weights);
  if (atol > 0) settings_.set_tolerances(0, atol);
}

int Tolerances::weigh(const NVector& y, const NVector& v, const NVector& of_y, const NVector& of_v) {
  if (function_ != nullptr && packed_state_ && packed_weights_) {
    packed_state_->write(y, v);
    const int status = function_(*packed_state_, *packed_weights_, callbacks_.user_data);
    packed_weights_->read(of_y, of_v);
    return status;
  }
  if (function_ != nullptr) return function_(y, of_y, callbacks_.user_data);
  const auto by_formula = [&](const NVector& x, const NVector* atol, const NVector& out) {
    space_.sweep([&](auto& e) {
      const auto relative = e.abs(e.get(x)) * settings_.rtol;
      e.set(out, e.inverse(atol != nullptr ? relative + e.get(*atol) : relative + settings_.atol));
    });
  };
  const std::optional<NVector>& in_use = context_.weights.component_atol;
  by_formula(y, packed() ? &of_y_ : in_use ? &*in_use : nullptr, of_y);
  if (packed()) by_formula(v, &of_v_, of_v);
  return 0;
}

// Steps are long, so a component that starts one at zero takes its tolerance from where it is heading.
void Tolerances::ask_function(double h, const NVector& y, const NVector& v) {
  constexpr Routine routine{"the error weight function", OBR_ILL_INPUT, Failure::none};
  const NVector& ahead = scratch_[0];
  const NVector& there = scratch_[1];
  space_.combine(1, y, h, v, ahead);
  space_.call(routine, NAN, [&] { return weigh(ahead, v, there, of_v_); });
  space_.call(routine, NAN, [&] { return weigh(y, v, of_y_, of_v_); });
  typical(of_y_, bad_weights);
  space_.sweep([&](auto& e) {
    const auto here = e.inverse(e.get(of_y_));
    e.set(of_y_, here + positive_part(e, e.inverse(e.get(there)) - here));
    if (packed()) e.set(of_v_, e.inverse(e.get(of_v_)));
  });
}

// ObrechkoffSetVelocityTolerance would also bind y where y' passes through zero, and far more tightly than
// the user means: friction and stiff springs would then end in warnings or crawl.
void Tolerances::follow(double h, const NVector& y, const NVector& v) {
  const double horizon = std::max(context_.horizon(), std::abs(h));
  if (function_ == nullptr && horizon == horizon_) return;
  if (function_ != nullptr) ask_function(h, y, v);
  const NVector& atol = context_.weights.component_atol.value();
  space_.sweep([&](auto& e) {
    const auto of_y = e.get(of_y_);
    if (!packed() || horizon == 0) return e.set(atol, of_y);
    // Within a factor of two of the smaller. A difference would cancel it, and a quotient of zeros is NaN.
    const auto of_v = e.get(of_v_) * horizon;
    e.set(atol, of_y * (of_v * e.inverse(of_y + of_v + std::numeric_limits<double>::min())));
  });
  settings_.set_tolerances(function_ != nullptr ? 0 : settings_.rtol, typical(atol, bad_weights));
  horizon_ = horizon;
}

}  // namespace obrechkoff::detail
