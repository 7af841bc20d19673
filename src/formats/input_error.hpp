#pragma once

#include <stdexcept>

namespace obrechkoff::formats {

/// A file or an argument that cannot be used.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace obrechkoff::formats
