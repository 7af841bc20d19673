// What the engine asks of a force, whether it is written in Python, compiled by the user, or a model.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string>

namespace obrechkoff::python {

// Up to eight points at which f is wanted. The velocities are null unless the force is damped.
struct Points {
  static constexpr std::size_t most = 8;

  std::size_t count = 0;
  const double* t = nullptr;
  std::array<const double*, most> y{};
  std::array<const double*, most> yp{};
  std::array<double*, most> ypp{};
};

// y, y', ..., y^(7)
using Levels = std::array<double*, 8>;

class Force {
 public:
  Force(std::size_t components, bool takes_velocity) : size(components), damped(takes_velocity) {}
  Force(const Force&) = delete;
  Force& operator=(const Force&) = delete;
  virtual ~Force() = default;

  const std::size_t size;
  const bool damped;

  // Returns a callback's status in the C API. It may also throw.
  virtual int evaluate(const Points& points) = 0;

  // Whether it runs without the interpreter.
  [[nodiscard]] virtual bool native() const { return true; }

  [[nodiscard]] virtual bool has_derivatives() const { return false; }
  // Fills the levels from 2 on. Or it returns false, has no derivatives from then on, and has a warning of
  // that.
  virtual bool derivatives(double /*t*/, const Levels& /*levels*/) { return false; }
  [[nodiscard]] virtual std::string loss_of_derivatives() const { return {}; }

  // A force that knows where it turns brief and strong bounds the next adaptive step. 0 is no bound.
  [[nodiscard]] virtual bool bounds_steps() const { return false; }
  [[nodiscard]] virtual double longest_step(std::span<const double> /*y*/, std::span<const double> /*yp*/,
                                            int /*direction*/) const {
    return 0;
  }
};

}  // namespace obrechkoff::python
