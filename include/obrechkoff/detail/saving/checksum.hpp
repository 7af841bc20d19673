// CRC-32, as in zlib and PNG. It is written out because the C++ API depends on nothing.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <obrechkoff/detail/saving/archive.hpp>
#include <span>

namespace obrechkoff::detail {

class Checksum {
 public:
  explicit Checksum(std::uint32_t so_far = 0) : state_(~so_far) {}

  [[nodiscard]] std::uint32_t value() const { return ~state_; }

  Checksum& add(std::span<const std::byte> bytes) {
    static const Tables tables = make_tables();
    for (; bytes.size() >= stride; bytes = bytes.subspan(stride)) {
      const std::uint64_t carried = state_;
      state_ = 0;
      for (std::size_t k = 0; k < stride; ++k)
        state_ ^= tables[stride - 1 - k][(static_cast<std::uint8_t>(bytes[k]) ^ (carried >> 8 * k)) & 0xff];
    }
    for (const std::byte byte : bytes)
      state_ = tables[0][(state_ ^ static_cast<std::uint8_t>(byte)) & 0xff] ^ (state_ >> 8);
    return *this;
  }

 private:
  static constexpr std::size_t stride = 8;
  using Tables = std::array<std::array<std::uint32_t, 256>, stride>;

  // Table k holds the remainders of a byte that k zero bytes follow.
  static Tables make_tables() {
    constexpr std::uint32_t polynomial = 0xedb88320;
    Tables tables{};
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
      std::uint32_t remainder = byte;
      for (auto& table : tables) {
        for (int bit = 0; bit < 8; ++bit) remainder = (remainder >> 1) ^ (remainder % 2 * polynomial);
        table[byte] = remainder;
      }
    }
    return tables;
  }

  std::uint32_t state_;
};

// Of the bytes that an archive makes of the values.
template <class... Values>
std::uint32_t checksum_of(Values&... values) {
  Checksum checksum;
  Archive([&](Bytes bytes) { checksum.add(bytes); })(values...);
  return checksum.value();
}

}  // namespace obrechkoff::detail
