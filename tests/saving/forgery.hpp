// Changes stored data and mends its checksum, as another release would write it.
#pragma once

#include <cstring>
#include <obrechkoff/detail/saving/checksum.hpp>
#include <string>

namespace obrechkoff {

inline std::string resealed(std::string bytes) {
  const std::uint64_t length = bytes.size();
  std::memcpy(&bytes[16], &length, 8);
  const std::uint64_t sum = detail::Checksum().add(std::as_bytes(std::span(bytes).first(length - 8))).value();
  std::memcpy(&bytes[length - 8], &sum, 8);
  return bytes;
}

inline std::string with_word(std::string bytes, std::size_t index, std::uint64_t word) {
  std::memcpy(&bytes.at(8 * index), &word, 8);
  return resealed(std::move(bytes));
}

inline std::uint64_t word_of(const std::string& bytes, std::size_t index) {
  std::uint64_t word = 0;
  std::memcpy(&word, &bytes.at(8 * index), 8);
  return word;
}

// As a later release sees a state of doubles: with a history that it cannot read. See docs/saving.md.
inline std::string with_foreign_history(const std::string& state) {
  constexpr std::size_t components = 7, has_stop = 16, counters = 8;
  const std::size_t more_counters = has_stop + 1 + word_of(state, has_stop) + counters;
  return with_word(state, more_counters + 1 + word_of(state, more_counters) + 2 * word_of(state, components),
                   9999);
}

}  // namespace obrechkoff
