// Turns values into bytes and back. A class lists its members once, in `transfer`, for both ways.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <obrechkoff/detail/numbers/real.hpp>
#include <obrechkoff/error.hpp>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace obrechkoff::detail {

using Bytes = std::span<const std::byte>;
using Sink = std::function<void(Bytes)>;

inline std::string_view text_of(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// Of the mantissa.
template <class Real>
std::int64_t binary_digits() {
  if constexpr (std::numeric_limits<Real>::radix == 2 && std::numeric_limits<Real>::digits < (1 << 20)) {
    return std::numeric_limits<Real>::digits;
  } else {
    return 1 - std::ilogb(std::max(epsilon<Real>(), std::numeric_limits<double>::min()));
  }
}

// Whole numbers and doubles take eight bytes, the least significant first.
class Archive {
 public:
  Archive() = default;  // Only counts the bytes.
  explicit Archive(Sink sink) : sink_(std::move(sink)) {}
  explicit Archive(Bytes source) : source_(source), reading_(true) {}

  [[nodiscard]] bool reading() const { return reading_; }
  [[nodiscard]] bool counting() const { return !reading_ && !sink_; }
  [[nodiscard]] std::size_t size() const { return size_; }  // So far.
  [[nodiscard]] bool at_end() const { return size_ == source_.size(); }

  // Of what has been read.
  void expect(bool sound) const {
    require(sound || !reading_, "the saved state is damaged: it holds a value that cannot be");
  }

  void bytes(void* data, std::size_t count) {
    require(std::endian::native == std::endian::little, "saved states need a little-endian machine");
    if (count == 0) return;
    expect(count <= source_.size() - size_);
    if (reading_) std::memcpy(data, source_.data() + size_, count);
    if (sink_) sink_({static_cast<const std::byte*>(data), count});
    size_ += count;
  }

  template <class... Values>
  void operator()(Values&... values) {
    (field(values), ...);
  }

  template <class Real>
  void numbers(Real* values, std::size_t count) {
    if constexpr (std::is_same_v<Real, double>) {
      bytes(values, count * sizeof(double));
    } else {
      for (std::size_t i = 0; i < count; ++i) field(values[i]);
    }
  }

  // Transfers a value that the reader must know already, and says whether it did.
  bool agrees(std::int64_t value) {
    std::int64_t stored = value;
    field(stored);
    return stored == value;
  }

 private:
  void field(double& x) { bytes(&x, sizeof x); }

  template <class Value>
  void field(Value& x) {
    if constexpr (std::is_integral_v<Value>) {
      whole(x);
    } else if constexpr (requires { x.transfer(*this); }) {
      x.transfer(*this);
    } else {
      expansion(x);
    }
  }

  template <class Value>
  void field(std::optional<Value>& x) {
    bool present = x.has_value();
    field(present);
    if (present != x.has_value()) x = present ? std::optional(Value()) : std::nullopt;
    if (x) field(*x);
  }

  template <class Value, std::size_t Count>
  void field(std::array<Value, Count>& values) {
    for (Value& x : values) field(x);
  }

  template <class Value>
  void field(std::vector<Value>& values) {
    std::size_t count = values.size();
    field(count);
    expect(count <= (source_.size() - size_) / sizeof(double));
    values.resize(count);
    for (Value& x : values) field(x);
  }

  void field(std::string& text) {
    std::size_t count = text.size();
    field(count);
    expect(count <= source_.size() - size_);
    text.resize(count);
    bytes(text.data(), count);
  }

  template <class Whole>
  void whole(Whole& x) {
    auto wide = static_cast<std::int64_t>(x);
    bytes(&wide, sizeof wide);
    // A signed counter must have room to go on.
    constexpr std::int64_t largest = std::is_signed_v<Whole> ? std::numeric_limits<Whole>::max() / 4 : 0;
    expect(std::is_signed_v<Whole> ? wide >= -largest && wide <= largest
                                   : static_cast<std::int64_t>(static_cast<Whole>(wide)) == wide);
    x = static_cast<Whole>(wide);
  }

  // Any other real type is a sum of doubles, of which each is scaled up to the size of the one before.
  template <class Real>
  void expansion(Real& x) {
    constexpr int digits = std::numeric_limits<double>::digits;
    constexpr double shift = 0x1p53;
    std::vector<double> terms(static_cast<std::size_t>(binary_digits<Real>() / digits + 2));
    Real rest = reading_ ? Real(0) : x;
    for (double& term : terms) {
      term = static_cast<double>(rest);
      rest = std::isfinite(term) ? Real((rest - Real(term)) * Real(shift)) : Real(0);
    }
    numbers(terms.data(), terms.size());
    if (!reading_) return;
    x = 0;
    for (auto term = terms.rbegin(); term != terms.rend(); ++term) x = x / Real(shift) + Real(*term);
  }

  Sink sink_;
  Bytes source_;
  std::size_t size_ = 0;
  bool reading_ = false;
};

}  // namespace obrechkoff::detail
