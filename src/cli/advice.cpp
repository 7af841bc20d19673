#include "cli/advice.hpp"

#include <algorithm>
#include <array>

namespace obrechkoff::cli {

// The library writes the cause first, and then pieces of advice, each after a semicolon.
std::string with_own_advice(std::string_view message, const CommonOptions& options) {
  constexpr std::array api_words{"linear solver", "Jacobian", "stop time",        "maximum step",
                                 "count time",    "root",     "shorten the step", "callback"};
  const std::string_view line = message.substr(0, message.find('\n'));
  std::string result(line.substr(0, line.find("; ")));
  bool replaced = false;
  for (std::string_view rest = line.substr(result.size()); !rest.empty();) {
    const std::string_view piece = rest.substr(0, rest.find("; ", 1));
    rest.remove_prefix(piece.size());
    const bool needs_api = std::any_of(api_words.begin(), api_words.end(), [&](const char* word) {
      return piece.find(word) != std::string_view::npos;
    });
    if (!needs_api) result += piece;
    replaced = replaced || needs_api;
  }
  if (replaced)
    result += options.step ? "; shorten --step, or leave it out" : "; raise --tol, or give --step";
  return result.append(message.substr(line.size()));
}

}  // namespace obrechkoff::cli
