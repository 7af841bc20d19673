#include "instance/tolerances.hpp"

namespace obrechkoff::detail {

void Tolerances::use_scalars() {
  function_ = nullptr;
  context_.before_attempt = nullptr;
  context_.weights.component_atol.reset();
  context_.weights.component_velocity_atol.reset();
  if (packed()) settings_.set_velocity_tolerance(settings_.atol);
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
  const double typical_of_v = packed() ? typical(of_v, complaint) : 0;
  settings_.set_tolerances(rtol, typical(of_y, complaint));
  use_scalars();
  context_.weights.component_atol = std::move(of_y);
  if (!packed()) return;
  settings_.set_velocity_tolerance(typical_of_v);
  context_.weights.component_velocity_atol = std::move(of_v);
}

void Tolerances::use_function(ObrechkoffEwtFn function) {
  scratch_ = context_.vectors<3>();
  if (packed()) packed_state_.emplace(problem_.packed->work());
  if (packed()) packed_weights_.emplace(problem_.packed->work());
  function_ = function;
  context_.before_attempt = [this](double h, const NVector& y, const NVector& v) {
    follow_function(h, y, v);
  };
}

int Tolerances::weigh(const NVector& y, const NVector& v, const NVector& of_y, const NVector& of_v) {
  if (function_ != nullptr && packed_state_ && packed_weights_) {
    packed_state_->write(y, v);
    const int status = function_(*packed_state_, *packed_weights_, callbacks_.user_data);
    packed_weights_->read(of_y, of_v);
    return status;
  }
  if (function_ != nullptr) return function_(y, of_y, callbacks_.user_data);
  const auto by_formula = [&](const NVector& x, const std::optional<NVector>& each, double all,
                              const NVector& out) {
    space_.sweep([&](auto& e) {
      const auto relative = e.abs(e.get(x)) * settings_.rtol;
      e.set(out, e.inverse(each ? relative + e.get(*each) : relative + all));
    });
  };
  by_formula(y, context_.weights.component_atol, settings_.atol, of_y);
  if (packed()) by_formula(v, context_.weights.component_velocity_atol, settings_.velocity_atol, of_v);
  return 0;
}

// Steps are long, so a component that starts one at zero takes its tolerance from where it is heading.
void Tolerances::follow_function(double h, const NVector& y, const NVector& v) {
  constexpr const char* complaint = "the error weight function must give positive, finite weights";
  ErrorWeights<NVectorSpace>& weights = context_.weights;
  if (!weights.component_atol) weights.component_atol = space_.vector();
  if (!weights.component_velocity_atol && packed()) weights.component_velocity_atol = space_.vector();
  const NVector& ahead = scratch_[0];
  const NVector& of_y = scratch_[1];
  const NVector& of_v = scratch_[2];
  const NVector& atol = *weights.component_atol;
  space_.combine(1, y, h, v, ahead);
  constexpr Routine routine{"the error weight function", OBR_ILL_INPUT, Failure::none};
  space_.call(routine, NAN, [&] { return weigh(ahead, v, atol, of_v); });
  space_.call(routine, NAN, [&] { return weigh(y, v, of_y, of_v); });
  typical(of_y, complaint);
  space_.sweep([&](auto& e) {
    const auto here = e.inverse(e.get(of_y));
    e.set(atol, here + positive_part(e, e.inverse(e.get(atol)) - here));
    if (weights.component_velocity_atol) e.set(*weights.component_velocity_atol, e.inverse(e.get(of_v)));
  });
  settings_.set_tolerances(0, typical(atol, complaint));
  if (weights.component_velocity_atol)
    settings_.set_velocity_tolerance(typical(*weights.component_velocity_atol, complaint));
}

}  // namespace obrechkoff::detail
