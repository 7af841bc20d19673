#pragma once

#include <stdexcept>
#include <string>

#include "formats/input_error.hpp"

namespace obrechkoff::cli {

using formats::InputError;  // Exit status 2.

/// The integration failed, or its results could not be written. Exit status 1.
struct RunError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A signal asked the program to stop, and the rows so far have been written.
struct Interrupted : std::runtime_error {
  Interrupted(int number, const std::string& message) : std::runtime_error(message), signal(number) {}
  int signal;
};

}  // namespace obrechkoff::cli
