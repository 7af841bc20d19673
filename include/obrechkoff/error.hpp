// The exception that the C++ API throws, and that the C API turns into a flag and a message.
#pragma once

#include <obrechkoff/flags.h>

#include <array>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace obrechkoff {

class Error : public std::runtime_error {
 public:
  Error(int flag, const std::string& message) : std::runtime_error(message), flag_(flag) {}

  // One of the negative OBR_ flags.
  [[nodiscard]] int flag() const noexcept { return flag_; }

 private:
  int flag_;
};

namespace detail {

template <class Part>
void append(std::string& text, const Part& part) {
  if constexpr (std::is_convertible_v<const Part&, std::string_view>) {
    text += std::string_view(part);
  } else if constexpr (std::is_integral_v<Part>) {
    text += std::to_string(part);
  } else {
    std::array<char, 32> digits{};
    std::snprintf(digits.data(), digits.size(), "%.15g", static_cast<double>(part));
    text += digits.data();
  }
}

template <class... Parts>
[[gnu::cold, gnu::noinline]] std::string message(const Parts&... parts) {
  std::string text;
  (append(text, parts), ...);
  return text;
}

template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void fail(int flag, const Parts&... parts) {
  throw Error(flag, message(parts...));
}

template <class... Parts>
void require(bool condition, const Parts&... parts) {
  if (!condition) fail(OBR_ILL_INPUT, parts...);
}

}  // namespace detail
}  // namespace obrechkoff
