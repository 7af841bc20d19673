#include "sundials/problem/callback_problem.hpp"

#include "sundials/context/phase.hpp"

namespace obrechkoff::detail {
namespace {

constexpr Routine force_routine{"f", OBR_RHSFUNC_FAIL, Failure::force_refused};
constexpr Routine stage_routine{"the stage function", OBR_RHSFUNC_FAIL, Failure::force_refused};
constexpr Routine derivatives_routine{"the derivatives routine", OBR_RHSFUNC_FAIL, Failure::force_refused};
constexpr Routine root_routine{"the root function", OBR_RTFUNC_FAIL, Failure::none};

}  // namespace

void Forcing::add(NVectorSpace& space, double t, double sign, const NVector& out) const {
  if (terms.empty()) return;
  // A constant forcing comes with a scale of 0.
  const double tau = terms.size() > 1 ? (t - shift) / scale : 0;
  space.sweep([&](auto& e) {
    auto sum = e.get(terms.back());
    for (std::size_t k = terms.size() - 1; k-- > 0;) sum = sum * tau + e.get(terms[k]);
    e.set(out, e.get(out) + sum * sign);
  });
}

void CallbackProblem::force(const double& t, const NVector& y, const NVector& v, NVector& out) {
  const Callbacks& c = callbacks_;
  const Phase phase(space_.context(), "ObrechkoffRhs");
  const NVector& velocity = damped() && !drift.terms.empty() ? without_drift(t, v) : v;
  space_.call(force_routine, t, [&] {
    if (c.f != nullptr) return c.f(t, y, out, c.user_data);
    if (c.damped_f != nullptr) return c.damped_f(t, y, velocity, out, c.user_data);
    return packed != nullptr ? packed->force(t, y, velocity, out) : c.model.f(t, y, out, c.model.data);
  });
  if (!forcing.terms.empty()) forcing.add(space_, t, 1, out);
}

const NVector& CallbackProblem::without_drift(double t, const NVector& v) {
  if (velocity_ == nullptr) velocity_ = space_.vector();
  space_.copy(v, velocity_);
  drift.add(space_, t, -1, velocity_);
  return velocity_;
}

void CallbackProblem::stage_forces(std::size_t count, const Column<double>& t, const Stages& y,
                                   const Stages& v, Stages& out) {
  const Callbacks& c = callbacks_;
  // A drift would need a corrected copy of each velocity.
  if (c.stage_f == nullptr || (damped() && !drift.terms.empty())) {
    for (std::size_t i = 0; i < count; ++i) force(t[i], y[i], v[i], out[i]);
    return;
  }
  const auto handles = [count](const Stages& stages) {
    std::array<N_Vector, most_stages> all{};
    std::copy_n(stages.begin(), count, all.begin());
    return all;
  };
  const Phase phase(space_.context(), "ObrechkoffRhs");
  auto positions = handles(y), velocities = handles(v), forces = handles(out);
  space_.call(stage_routine, t[0], [&] {
    return c.stage_f(static_cast<int>(count), t.at.data(), positions.data(),
                     damped() ? velocities.data() : nullptr, forces.data(), c.user_data);
  });
  for (std::size_t i = 0; i < count && !forcing.terms.empty(); ++i) forcing.add(space_, t[i], 1, out[i]);
}

void CallbackProblem::derivatives(const double& t, const double& h, Derivatives& d) {
  if (velocity_ == nullptr) velocity_ = space_.vector();
  const double inverse = 1 / h;
  space_.sweep([&](auto& e) { e.set(velocity_, e.get(d[1]) * inverse); });
  std::array<N_Vector, 6> handles{d[2], d[3], d[4], d[5], d[6], d[7]};
  const Callbacks& c = callbacks_;
  space_.call(derivatives_routine, t, [&] {
    return c.derivatives != nullptr ? c.derivatives(t, d[0], velocity_, handles.data(), c.user_data)
                                    : c.model.derivatives(t, d[0], velocity_, handles.data(), c.model.data);
  });
  std::array<double, 8> powers{1};
  for (std::size_t k = 1; k < powers.size(); ++k) powers[k] = powers[k - 1] * h;
  space_.sweep([&](auto& e) {
    for (std::size_t k = 2; k < 7; ++k) e.set(d[k], e.get(d[k]) * powers[k]);
    // Of the odd derivatives, the step only checks that the last is finite.
    e.set(d[7], e.get(d[7]) * powers[7] + (e.get(d[3]) + e.get(d[5])) * 0.0);
  });
}

// The values steer the search at once, so a failure cannot wait for the next reduction.
void CallbackProblem::root_functions(const double& t, const NVector& y, const NVector& v,
                                     std::span<double> g) {
  const Callbacks& c = callbacks_;
  const bool called = space_.call(root_routine, t, [&] {
    return packed != nullptr ? c.packed_roots(t, packed->state(y, v), g.data(), c.user_data)
                             : c.roots(t, y, v, g.data(), c.user_data);
  });
  if (called && !std::all_of(g.begin(), g.end(), [](double x) { return std::isfinite(x); })) {
    space_.faults.note_fatal(OBR_RTFUNC_FAIL,
                             message("the root function returned NaN or infinity at t = ", t).c_str());
  }
  diagnose();
}

}  // namespace obrechkoff::detail
