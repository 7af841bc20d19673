#pragma once

#include <optional>

#include "formats/record.hpp"

namespace obrechkoff::formats::detail {

/// Reads a record of the PEER strong-motion database, or returns nothing if no line gives NPTS and DT.
std::optional<Record> read_peer_record(const Text& text);

/// Gives the values of `record` the times 0, interval, 2 interval, ...
void space_evenly(const Text& text, Record& record, double interval);

/// The word after "units of" or "unit:" in a line, if any.
std::string stated_unit(std::string_view line);

}  // namespace obrechkoff::formats::detail
