#pragma once

#include <gmock/gmock.h>

#include <algorithm>
#include <cctype>
#include <string>
#include <utility>
#include <vector>

#include "formats/input_error.hpp"
#include "formats/text.hpp"
#include "support/files.hpp"

namespace obrechkoff::formats {

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

/// ASCII text in code units of `width` bytes.
inline std::string widened(const std::string& text, std::size_t width, bool big_endian) {
  std::string bytes(text.size() * width, '\0');
  for (std::size_t i = 0; i < text.size(); ++i) bytes[i * width + (big_endian ? width - 1 : 0)] = text[i];
  return bytes;
}

/// The ways in which any ASCII file with lower-case exponents gets saved or typed, by name.
inline Cases saved_forms(const std::string& clean) {
  std::string upper = clean;
  std::transform(upper.begin(), upper.end(), upper.begin(), [](unsigned char c) { return std::toupper(c); });
  const std::string windows = replaced(clean, "\n", "\r\n");
  return {
      {"clean", clean},
      {"byte-order mark", "\xef\xbb\xbf" + clean},
      {"UTF-16LE", "\xff\xfe" + widened(windows, 2, false)},
      {"UTF-16BE", "\xfe\xff" + widened(clean, 2, true)},
      {"UTF-16 with no mark", widened(clean, 2, false)},
      {"UTF-32", std::string("\xff\xfe\0\0", 4) + widened(clean, 4, false)},
      {"Windows-1252", "# \xc9tude \x96 20 \xb0\n" + clean},
      {"CRLF", windows},
      {"CR", replaced(clean, "\n", "\r")},
      {"CRCRLF", replaced(clean, "\n", "\r\r\n")},
      {"no last line end", clean.substr(0, clean.size() - 1)},
      {"DOS end of file", windows + "\x1a"},
      {"upper case", upper},
      {"padding", replaced(replaced(clean, " ", " \t "), "\n", "  \n ")},
      {"no-break spaces", replaced(clean, " ", "\u00a0")},
      {"typographic minus", replaced(replaced(clean, " -", " \u2212"), ",-", ",\u2212")},
      {"blank rows", replaced(clean, "\n", "\n\n \t\n,,;\n")},
      {"comments", replaced(clean, "\n", "\n# 1, 2\n% 3 4\n! 5\n// 6\n")},
      {"title", "Exported from the model, run 7\n\n" + clean},
      {"code fence", "```text\n" + clean + "```\n"},
      {"D exponents", replaced(replaced(clean, "e+", "D+"), "e-", "d-")},
  };
}

/// Adds the forms of a table whose fields are parted by commas alone.
inline Cases saved_table_forms(const std::string& clean) {
  Cases forms = saved_forms(clean);
  const std::string decimal_commas = replaced(replaced(clean, ",", ";"), ".", ",");
  const auto all_quoted = [](const std::string& text, const std::string& separator) {
    const std::string inner = replaced(replaced(text, separator, "\",\""), "\n", "\"\n\"");
    return std::string(1, '"').append(inner, 0, inner.size() - 1);
  };
  forms.insert(forms.end(), {
                                {"semicolons", replaced(clean, ",", ";")},
                                {"decimal commas", decimal_commas},
                                {"tabs", replaced(clean, ",", "\t")},
                                {"tabs and decimal commas", replaced(decimal_commas, ";", "\t")},
                                {"blanks", replaced(clean, ",", "   ")},
                                {"padded fields", replaced(clean, ",", " , ")},
                                {"quotes", all_quoted(clean, ",")},
                                {"quoted decimal commas", all_quoted(decimal_commas, ";")},
                                {"trailing separator", replaced(clean, "\n", ",\n")},
                                {"separator line", "sep=;\n" + decimal_commas},
                            });
  return forms;
}

/// Each case is a file, named "f", and a part of the message that must refuse it.
template <class Read>
void expect_refusals(Read read, const Cases& cases) {
  for (const auto& [bytes, message] : cases) {
    try {
      read(Text("f", bytes, {}));
      ADD_FAILURE() << "accepted:\n" << bytes;
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), testing::HasSubstr(message)) << bytes;
    }
  }
}

template <class Read>
std::string warnings_of(Read read, const std::string& bytes) {
  std::string warnings;
  read(Text("f", bytes, {"", [&warnings](const std::string& warning) { warnings += warning; }}));
  return warnings;
}

}  // namespace obrechkoff::formats
