// A C function f(t, y, [yp,] ypp[, data]) that returns nothing, or a callback's status.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "force.hpp"

namespace obrechkoff::python {

class CompiledForce final : public Force {
 public:
  // Without `data`, the function has no such parameter.
  CompiledForce(std::size_t components, bool takes_velocity, std::uintptr_t address, bool returns_status,
                std::optional<std::vector<double>> data)
      : Force(components, takes_velocity),
        address_(address),
        returns_status_(returns_status),
        data_(std::move(data)) {}

  int evaluate(const Points& points) override {
    for (std::size_t i = 0; i < points.count; ++i) {
      // ctypes and Numba swallow an exception, and would leave the result of an earlier call.
      std::fill_n(points.ypp[i], size, std::numeric_limits<double>::quiet_NaN());
      const int status = damped ? call_with_data(points.t[i], points.y[i], points.yp[i], points.ypp[i])
                                : call_with_data(points.t[i], points.y[i], points.ypp[i]);
      if (status != 0) return status;
    }
    return 0;
  }

 private:
  template <class... Arguments>
  int call_with_data(Arguments... arguments) {
    return data_ ? call(arguments..., data_->data()) : call(arguments...);
  }

  // NOLINTBEGIN(performance-no-int-to-ptr)
  template <class... Arguments>
  int call(Arguments... arguments) const {
    if (returns_status_) return reinterpret_cast<int (*)(Arguments...)>(address_)(arguments...);
    reinterpret_cast<void (*)(Arguments...)>(address_)(arguments...);
    return 0;
  }
  // NOLINTEND(performance-no-int-to-ptr)

  std::uintptr_t address_;
  bool returns_status_;
  std::optional<std::vector<double>> data_;
};

}  // namespace obrechkoff::python
