#pragma once

#include <functional>
#include <obrechkoff/detail/saving/archive.hpp>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "models/handles.hpp"
#include "models/response.hpp"
#include "models/structure.hpp"

namespace obrechkoff::models {

/// A structure in motion, on the C API. No step straddles a corner of a load. Failures throw Error.
class Vibration {
 public:
  struct Settings {
    double start = 0;
    double end = 0;
    double step = 0;       ///< the longest fixed step, or 0 to follow the tolerance
    double tolerance = 0;  ///< relative to the peak of the r.m.s. displacement
    std::function<void(const std::string&)> warn{};
    int order = 0;
    std::optional<double> spectral_radius{};
    bool derivatives = false;  ///< whether more than displacements will be asked for
  };
  struct Counts {
    long steps = 0;
    long rejections = 0;
    long force_calls = 0;
    long factorisations = 0;
  };

  /// Keeps references to the first two.
  Vibration(const Structure& structure, const Excitation& excitation, const Settings& settings);
  Vibration(const Vibration&) = delete;
  Vibration& operator=(const Vibration&) = delete;

  /// No step passes `stop`, which must stay the same until it is reached.
  void step(double stop);
  std::size_t size() const { return structure_.order(); }
  double time() const { return time_; }
  /// Whether the last step ended on a sample of a record, or on a stop.
  bool at_corner() const { return time_ == corner_; }
  /// At a time within the last step; valid until the next call.
  std::span<const double> at(Response response, double time);
  /// Adds the value of each column to `row`. Columns of one response should stand together.
  void gather(const std::vector<Column>& columns, double time, std::vector<double>& row);
  /// Goes on from another state, in fixed steps of at most `step`.
  void restart(double time, std::span<const double> u, std::span<const double> v, double step);
  Counts counts() const;
  /// Saves the motion, or restores it in an object that was built from the same arguments.
  void transfer(detail::Archive& archive);

 private:
  static int force(double t, N_Vector u, N_Vector v, N_Vector out, void* self);
  static int jacobians(double, N_Vector, N_Vector, N_Vector, SUNMatrix j, SUNMatrix d, void* self, N_Vector,
                       N_Vector, N_Vector);
  static void note_message(int flag, const char*, const char*, char* message, void* self);

  detail::Owned<N_Vector> make_vector(const std::vector<double>& values) const;
  detail::Owned<SUNMatrix> make_matrix(const SparseRows& rows) const;
  void check(int flag) const;
  void turn_corner(double stop);
  void set_steps() const;
  double clock_at(double time) const;
  void differentiate(double time, int order, const detail::Owned<N_Vector>& out) const;
  void find_acceleration(double time);

  const Structure& structure_;
  const Excitation& excitation_;
  Settings settings_;
  std::vector<Load::Piece> pieces_;
  double time_;
  double corner_;
  double origin_ = 0;  ///< of the integrator's clock, which restarts where a load is too steep for t itself
  double size_ = 0;
  double first_step_ = 0;
  double fixed_step_ = 0;
  std::string message_;
  std::optional<double> accelerated_at_;  ///< the time of acceleration_, within the last step

  OwnedContext context_;
  detail::Owned<N_Vector> displacement_;
  detail::Owned<N_Vector> velocity_;
  detail::Owned<N_Vector> acceleration_;
  detail::Owned<N_Vector> output_;
  detail::Owned<SUNMatrix> stiffness_jacobian_;
  detail::Owned<SUNMatrix> damping_jacobian_;
  OwnedIntegrator memory_;
};

}  // namespace obrechkoff::models
