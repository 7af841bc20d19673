// The parts of the reader of records.
#pragma once

#include <exception>
#include <optional>

#include "formats/record.hpp"

namespace obrechkoff::formats::detail {

/// What a record states about itself above its samples.
struct RecordHeader {
  std::optional<std::size_t> count;
  std::optional<double> interval;
  std::string unit;
  std::string kind;
  std::exception_ptr fault;  ///< in the count or the interval, which a file with times does not need
};

/// Reads "KEY: value" and the like from the lines and comments above `line`.
RecordHeader read_record_header(const Text& text, std::size_t line);

/// Whether two intervals agree in the six digits to which they are usually written.
bool same_interval(double a, double b);

/// The first word of what follows a number, unless it is the next key, as "min" is in "dt=0.01 min=-3".
std::string unit_after(std::string_view rest);

/// For times that are taken as they stand.
void warn_unless_seconds(const Text& text, std::size_t line, const std::string& unit);

/// The word after "units of" or "unit:" in a line, if any.
std::string stated_unit(std::string_view line);

/// Reads a record of the PEER strong-motion database, or returns nothing if no line gives NPTS and DT.
std::optional<Record> read_peer_record(const Text& text);

bool names_time(std::string_view title);

/// Reads a table with a column of values, and perhaps one of times. Returns nothing if the rows are rather a
/// run of values.
std::optional<Record> read_record_columns(const Text& text, std::span<const Line> rows,
                                          const RecordHeader& header, bool has_interval);

/// Reads the values across the rows, however many each has.
std::vector<double> read_run(const Text& text, std::span<const Line> rows);

/// `rows` without a closing line such as "*** End Data ***".
std::span<const Line> before_end_marker(std::span<const Line> rows);

/// Gives the values of `record` the times 0, interval, 2 interval, ...
void space_evenly(const Text& text, Record& record, double interval);

/// Fails unless the record has the promised number of values. `name` is that of the promise.
void require_count(const Text& text, const Record& record, std::size_t count, std::string_view name);

}  // namespace obrechkoff::formats::detail
