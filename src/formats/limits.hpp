#pragma once

#include <cstddef>

// The sizes above which input is refused. docs/input-files.md lists them.
namespace obrechkoff::formats::limits {

inline constexpr std::size_t file_bytes = std::size_t{4} << 30;
inline constexpr std::size_t fields_in_line = 10'000'000;
inline constexpr std::size_t matrix_order = 100'000'000;
inline constexpr std::size_t matrix_entries = 1'000'000'000;
inline constexpr std::size_t bodies = 10'000'000;
inline constexpr double intervals = 1e12;  ///< of --step or --every in one run

}  // namespace obrechkoff::formats::limits
