#pragma once

#include <stdexcept>
#include <string>

namespace obrechkoff::cli {

/// A file or an argument that cannot be used. Exit status 2.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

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
