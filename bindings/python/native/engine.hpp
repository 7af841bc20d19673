// One integrator of the C API, with the vectors and matrices that it borrows. It knows nothing of Python.
#pragma once

#include <obrechkoff/obrechkoff.h>

#include <cstdint>
#include <deque>
#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <obrechkoff/options.hpp>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "force.hpp"
#include "models/handles.hpp"
#include "watch.hpp"

namespace obrechkoff::python {

using Values = std::span<const double>;

// A square matrix in compressed columns.
struct Columns {
  std::vector<std::int64_t> starts;
  std::vector<std::int64_t> rows;
  std::vector<double> values;
};

// J and, for a damped force, D.
using Jacobians = std::vector<Columns>;

struct Stiffness {
  Columns pattern;  // For differences, if there is no routine.
  std::function<Jacobians(double t, Values y, Values yp)> routine;
  std::optional<Columns> mass;
  bool linear = false;
};

struct Setup {
  Options<double> options;  // With `on_warning`, which may throw.
  std::optional<double> spectral_radius;
  std::optional<Stiffness> stiffness;
  std::function<void(double t, Values y, Values yp, std::span<double> g)> events;
  std::vector<int> directions;  // One for each event.
};

// What a run needs, beside its setup, to go on elsewhere.
struct Saved {
  std::string state;
  double time = 0;
  int direction = 0;
  Status withheld = Status::success;
};

// Failures throw Error, and what a callback throws passes through. Both leave the last good state.
class Engine {
 public:
  Engine(std::shared_ptr<Force> force, double t0, Values y0, Values yp0, Setup setup, Watch signals);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  Status evolve(double tout);
  Status step(double tout);
  void reset(double t, Values y, Values yp);
  void set_stop_time(std::optional<double> t);

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] Values position() const;
  [[nodiscard]] Values velocity() const;
  // Within the last step; valid until the next call.
  Values derivative_at(double t, int order);
  std::vector<int> events_found();
  double last_step();
  std::int64_t steps();
  std::map<std::string, long> statistics();

  Saved save();
  void load(const Saved& saved);

  [[nodiscard]] const Force& force() const { return *force_; }
  [[nodiscard]] const Setup& setup() const { return setup_; }

  Watch watch;

 private:
  using Vector = detail::Owned<N_Vector>;
  using Matrix = detail::Owned<SUNMatrix>;
  struct Callbacks;

  [[nodiscard]] ObrechkoffMem memory() const { return memory_.get(); }
  [[nodiscard]] Vector make_vector(Values values) const;
  [[nodiscard]] Matrix make_matrix(const Columns& columns) const;
  void configure();
  void attach(const Stiffness& stiffness);
  Status advance(double tout, int task);
  int integrate(double tout, int task);
  [[nodiscard]] bool needs_bounds() const;
  void bound_next_step(double tout);
  std::optional<Status> approach(double tout);
  void check(int flag);
  void conclude(int flag);

  std::shared_ptr<Force> force_;
  Setup setup_;
  double time_;
  int direction_ = 0;
  Status withheld_ = Status::success;
  std::exception_ptr thrown_;
  std::string failure_;
  std::deque<std::string> warnings_;

  models::OwnedContext context_;
  Vector position_;
  Vector velocity_;
  Vector sample_;
  Matrix jacobian_;
  Matrix damping_;
  models::OwnedIntegrator memory_;
};

// The library counts the steps of one call, so a loop of single steps must count its own.
void require_more_steps(const Options<double>& options, std::int64_t taken, double t);

}  // namespace obrechkoff::python
