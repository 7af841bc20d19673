#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

namespace obrechkoff::models {

/// All but the last are relative to the ground.
enum class Response { displacement, velocity, acceleration, absolute_acceleration };

inline constexpr std::array<std::string_view, 4> response_names{"displacement", "velocity", "acceleration",
                                                                "absolute-acceleration"};

constexpr std::size_t index_of(Response response) { return static_cast<std::size_t>(response); }

struct Column {
  Response response = Response::displacement;
  std::size_t dof = 0;  ///< from 0
};

inline bool has_derivatives(const std::vector<Column>& columns) {
  return std::ranges::any_of(columns,
                             [](const Column& column) { return column.response != Response::displacement; });
}

/// The steps follow the displacement, in which the fast modes weigh far less than in its derivatives.
constexpr double default_tolerance(bool derivatives) { return derivatives ? 1e-11 : 1e-8; }

}  // namespace obrechkoff::models
