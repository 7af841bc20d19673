// A C++ function as the problem of the core. Only this small class is compiled anew for each function.
#pragma once

#include <cstdio>
#include <functional>
#include <obrechkoff/detail/binding/force_traits.hpp>
#include <obrechkoff/detail/methods/problem.hpp>
#include <obrechkoff/detail/vector/contiguous_space.hpp>
#include <optional>
#include <vector>

namespace obrechkoff::detail {

template <class Real>
using RootFunction =
    std::function<void(Real t, std::span<const Real> y, std::span<const Real> yp, std::span<Real> g)>;

// The part that does not depend on f. A C++ callback fails by throwing, so there is never anything to
// diagnose.
template <class Real>
class SpanProblem : public Problem<ContiguousSpace<Real>> {
 public:
  using Vector = typename ContiguousSpace<Real>::Vector;

  SpanProblem(std::size_t size, bool takes_lanes) : space(size, takes_lanes) {}

  ContiguousSpace<Real> space;
  RootFunction<Real> roots;
  std::function<void(const std::string&)> on_warning;

  void root_functions(const Real& t, const Vector& y, const Vector& v, std::span<Real> g) override {
    roots(t, space.view(y), space.view(v), g);
  }

  Failure diagnose() override { return Failure::none; }

  [[nodiscard]] const char* advice_on_stiffness() const override {
    return "a stiff problem needs collocation with a linear solver, which obrechkoff::attach offers";
  }

  void warn(const std::string& message) override {
    if (on_warning) {
      on_warning(message);
    } else {
      std::fprintf(stderr, "obrechkoff: warning: %s\n", message.c_str());
    }
  }
};

// Extent is the length of a std::array state, which lets the compiler unroll f.
template <class F, class Real, std::size_t Extent>
class FunctionProblem final : public SpanProblem<Real> {
  using Space = ContiguousSpace<Real>;
  using Vector = typename Space::Vector;
  using Stages = typename Space::Stages;

  static constexpr bool takes_series = UndampedForce<F, Series<Real, 2>>;
  static constexpr bool takes_lanes = [] {
    if constexpr (std::is_same_v<Real, double>) return Force<F, Lanes>;
    return false;
  }();

 public:
  FunctionProblem(F f, std::size_t size) : SpanProblem<Real>(size, takes_lanes), f_(std::move(f)) {}

  [[nodiscard]] bool damped() const override { return !UndampedForce<F, Real>; }
  [[nodiscard]] bool has_derivatives() const override { return takes_series; }

  void force(const Real& t, const Vector& y, const Vector& v, Vector& out) override {
    call_force(f_, t, y.data(), v.data(), out.data(), size());
  }

  void stage_forces(std::size_t count, const Column<Real>& t, const Stages& y, const Stages& v,
                    Stages& out) override {
    if constexpr (takes_lanes) {
      if (this->space.interleaved()) {
        const auto disagreements = lane_disagreements.load(std::memory_order_relaxed);
        call_on_lanes(Lanes::load(t.at.data()), y.lanes.data(), v.lanes.data(), out.lanes.data());
        if (lane_disagreements.load(std::memory_order_relaxed) != disagreements)
          stage_by_stage(count, t, y, v, out);
        return;
      }
    }
    for (std::size_t i = 0; i < count; ++i) force(t[i], y[i], v[i], out[i]);
  }

  void derivatives([[maybe_unused]] const Real& t, [[maybe_unused]] const Real& h,
                   [[maybe_unused]] std::array<Vector, 8>& d) override {
    if constexpr (takes_series) {
      if (!tower_) tower_.emplace(size());
      std::array<Real*, 8> pointers{};
      for (std::size_t k = 0; k < pointers.size(); ++k) pointers[k] = d[k].data();
      tower_->evaluate(f_, t, h, pointers);
    }
  }

 private:
  [[nodiscard]] std::size_t size() const {
    return Extent == std::dynamic_extent ? this->space.size() : Extent;
  }

  // One copy of the code, so that a repeated call has the same bits as the first.
  [[gnu::noinline]] void call_on_lanes(const Lanes& t, const Lanes* y, const Lanes* v, Lanes* out) {
    call_force(f_, t, y, v, out, size());
  }

  // f branched on a value on which the stages differ.
  void stage_by_stage(std::size_t count, const Column<Real>& t, const Stages& y, const Stages& v,
                      Stages& out) {
    const std::size_t n = size();
    single_.resize(3 * n);
    for (std::size_t stage = 0; stage < count; ++stage) {
      for (std::size_t i = 0; i < n; ++i) {
        single_[i] = y.lanes[i].spread(stage);
        if (damped()) single_[n + i] = v.lanes[i].spread(stage);
      }
      call_on_lanes(Lanes(t[stage]), single_.data(), single_.data() + n, single_.data() + 2 * n);
      // The later lanes too, so that the spare ones repeat the last stage.
      for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t lane = stage; lane < Lanes::count; ++lane)
          out.lanes[i].set(lane, single_[2 * n + i][0]);
      }
    }
  }

  F f_;
  std::optional<TaylorPasses<Real, Extent>> tower_;
  std::vector<Lanes> single_;
};

}  // namespace obrechkoff::detail
