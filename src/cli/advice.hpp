#pragma once

#include <string>
#include <string_view>

#include "cli/options.hpp"

namespace obrechkoff::cli {

/// A message of the library, in which advice that needs its API gives way to an option of the program.
std::string with_own_advice(std::string_view message, const CommonOptions& options);

}  // namespace obrechkoff::cli
