#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/text.hpp"

namespace obrechkoff::formats {

using Fields = std::vector<std::string_view>;

/// Splits a row of a table. The separator ' ' stands for any run of blanks. Fields lose their padding and
/// outer quotes; empty fields and a # comment at the end of the row are dropped.
Fields split_row(std::string_view row, char separator);

/// Splits at runs of blanks, semicolons and quotes, and of commas too if asked; for formats with no empty
/// fields. A comment at the end is dropped.
Fields split_words(std::string_view text, bool at_commas);

/// The separator of a row that starts with numbers.
char separator_of(std::string_view row);

/// As split_row, but at blanks it takes "acc (g)" for one title.
Fields split_titles(std::string_view heading, char separator);

/// A column's title without a unit in brackets.
std::string_view bare_title(std::string_view title);

/// A column's title in lower case, without blanks, underscores or a unit in brackets.
std::string column_key(std::string_view title);

/// What a column's title has in brackets, if anything.
std::string column_unit(std::string_view title);

}  // namespace obrechkoff::formats
