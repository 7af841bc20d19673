#pragma once

#include <stdexcept>

namespace obrechkoff::cli {

/// A file or an argument that cannot be used. Exit status 2.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The integration failed, or its results could not be written. Exit status 1.
struct RunError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace obrechkoff::cli
