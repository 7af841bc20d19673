#pragma once

#include <string>
#include <variant>

#include "cli/options.hpp"

namespace obrechkoff::cli {

/// The text that --help or --version asks for.
struct Reply {
  std::string text;
};

using Command = std::variant<Reply, OrbitOptions, VibrateOptions>;

/// Throws InputError for arguments that make no sense, alone or together. Reads no file.
Command parse_arguments(int argc, const char* const* argv);

}  // namespace obrechkoff::cli
