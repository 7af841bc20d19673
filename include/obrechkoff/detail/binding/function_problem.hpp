// A C++ function as the problem of the core. Only this small class is compiled anew for each function.
#pragma once

#include <cstdio>
#include <functional>
#include <obrechkoff/detail/binding/force_calls.hpp>
#include <obrechkoff/detail/methods/collocation/stage_equation.hpp>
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

  SpanProblem(std::size_t size, bool interleaved) : space(size, interleaved) {}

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

template <class F, class Real, std::size_t Extent>
class FunctionProblem final : public SpanProblem<Real> {
  using Space = ContiguousSpace<Real>;
  using Vector = typename Space::Vector;
  using Stages = typename Space::Stages;
  using Calls = ForceCalls<F, Real, Extent>;

  static constexpr bool undamped = UndampedForce<F, Real>;
  static constexpr bool takes_series = UndampedForce<F, Series<Real, 2>>;
  // Differences need a vector for each point.
  static constexpr bool takes_lanes = [] {
    if constexpr (std::is_same_v<Real, double>) return Force<F, Lanes> && (takes_series || !undamped);
    return false;
  }();

  // Lanes take more of the cache than a vector for each stage, and leave the sweeps unthreaded.
  static constexpr std::size_t most_interleaved = 4096;
  static constexpr std::size_t most_inlined = 32;

 public:
  FunctionProblem(F f, std::size_t size)
      : SpanProblem<Real>(size, takes_lanes && size <= most_interleaved), calls_(std::move(f)) {}

  [[nodiscard]] bool damped() const override { return !undamped; }
  [[nodiscard]] bool has_derivatives() const override { return takes_series; }

  void force(const Real& t, const Vector& y, const Vector& v, Vector& out) override {
    calls_.template values<Real>(t, y.data(), v.data(), out.data(), size());
  }

  void stage_forces(std::size_t count, const Column<Real>& t, const Stages& y, const Stages& v,
                    Stages& out) override {
    if constexpr (takes_lanes) {
      if (this->space.interleaved()) {
        const auto disagreements = lane_disagreements.load(std::memory_order_relaxed);
        call_on_lanes(t, y.lanes.data(), v.lanes.data(), out.lanes.data());
        if (lane_disagreements.load(std::memory_order_relaxed) != disagreements)
          stage_by_stage(count, t, y, v, out);
        return;
      }
    }
    for (std::size_t i = 0; i < count; ++i) force(t[i], y[i], v[i], out[i]);
  }

  std::optional<Verdict> iterate([[maybe_unused]] StageEquation<Space>& equation,
                                 [[maybe_unused]] Convergence& convergence) override {
    if constexpr (takes_lanes && Extent <= most_inlined) {
      return at_best_width([&](auto width) { return iterate_inline<width>(equation, convergence); });
    } else {
      return std::nullopt;
    }
  }

  void derivatives([[maybe_unused]] const Real& t, [[maybe_unused]] const Real& h,
                   [[maybe_unused]] std::array<Vector, 8>& d) override {
    if constexpr (takes_series) {
      std::array<Real*, 8> pointers{};
      for (std::size_t k = 0; k < pointers.size(); ++k) pointers[k] = d[k].data();
      calls_.derivatives(t, h, pointers, size());
    }
  }

 private:
  [[nodiscard]] std::size_t size() const {
    return Extent == std::dynamic_extent ? this->space.size() : Extent;
  }

  // Loops are unrolled where the registers can hold the stages.
  static auto local_size() {
    return std::conditional_t<(Extent <= 4), FixedCount<Extent>, std::size_t>(FixedCount<Extent>());
  }

  template <std::size_t Width>
  struct LocalStages {
    std::array<BasicLanes<Width>, Extent> lanes;

    void load(const Stages& from) {
      each_stage(local_size(),
                 [&](std::size_t i) { lanes[i] = BasicLanes<Width>::load(from.lanes[i].at.data()); });
    }
    void store(Stages& to) const {
      each_stage(local_size(), [&](std::size_t i) { lanes[i].store(to.lanes[i].at.data()); });
    }
  };

  // The equation's own formula in one loop with f, on stages that stay in registers. It runs on all eight
  // lanes, as the weights of spare ones are zero.
  template <std::size_t Width>
  Verdict iterate_inline(StageEquation<Space>& equation, Convergence& convergence) {
    const auto t = BasicLanes<Width>::load(equation.times.at.data());
    LocalStages<Width> y;
    LocalStages<Width> v;
    LocalStages<Width> f;
    y.load(equation.positions);
    if constexpr (!undamped) v.load(equation.velocities);
    const auto store_state = [&] {
      y.store(equation.positions);
      if constexpr (!undamped) v.store(equation.velocities);
    };
    Verdict verdict = Verdict::proceed;
    do {
      equation.count_sweep();
      const auto disagreements = lane_disagreements.load(std::memory_order_relaxed);
      calls_.values(t, y.lanes.data(), v.lanes.data(), f.lanes.data(), Extent);
      if (lane_disagreements.load(std::memory_order_relaxed) != disagreements) [[unlikely]] {
        store_state();
        if (branches_matter(equation)) f.load(equation.forces);
      }
      const auto sums = sweep_lanes<Width, Change::sum_count>(
          local_size(), FixedCount<most_stages>(), [&](auto& e) { equation.update(e, !undamped, f, y, v); });
      verdict = convergence.judge(Change::of_sums(sums, 1.0 / (most_stages * Extent)));
    } while (verdict == Verdict::proceed);
    store_state();
    f.store(equation.forces);
    return verdict;
  }

  // If so, the equation has the right forces. The disagreement may have been another integrator's, which must
  // not change our bits.
  [[gnu::noinline]] bool branches_matter(StageEquation<Space>& equation) {
    std::array<Column<double>, Extent> together;
    call_on_lanes(equation.times, equation.positions.lanes.data(), equation.velocities.lanes.data(),
                  together.data());
    stage_by_stage(equation.count(), equation.times, equation.positions, equation.velocities,
                   equation.forces);
    return !std::equal(together.begin(), together.end(), equation.forces.lanes.begin(),
                       [](const auto& a, const auto& b) { return a.at == b.at; });
  }

  // One copy of the code, so that a repeated call has the same bits as the first.
  [[gnu::noinline]] void call_on_lanes(const Column<double>& t, const Column<double>* y,
                                       const Column<double>* v, Column<double>* out) {
    at_best_width([&](auto width) {
      using Number = BasicLanes<width>;
      std::atomic_signal_fence(std::memory_order_seq_cst);  // The memory changes its type, here and below.
      calls_.values(Number::load(t.at.data()), reinterpret_cast<const Number*>(y),
                    reinterpret_cast<const Number*>(v), reinterpret_cast<Number*>(out), size());
      std::atomic_signal_fence(std::memory_order_seq_cst);
    });
  }

  // f branched on a value on which the stages differ.
  void stage_by_stage(std::size_t count, const Column<Real>& t, const Stages& y, const Stages& v,
                      Stages& out) {
    const std::size_t n = size();
    single_.resize(3 * n);
    for (std::size_t stage = 0; stage < count; ++stage) {
      for (std::size_t i = 0; i < n; ++i) {
        single_[i].at.fill(y.lanes[i][stage]);
        if (damped()) single_[n + i].at.fill(v.lanes[i][stage]);
      }
      Column<double> time;
      time.at.fill(t[stage]);
      call_on_lanes(time, single_.data(), single_.data() + n, single_.data() + 2 * n);
      // The later lanes too, so that the spare ones repeat the last stage.
      for (std::size_t i = 0; i < n; ++i)
        std::fill(out.lanes[i].at.begin() + stage, out.lanes[i].at.end(), single_[2 * n + i][0]);
    }
  }

  Calls calls_;
  std::vector<Column<double>> single_;
};

}  // namespace obrechkoff::detail
