// Any bytes must give either an InputError that names the file, or a result that keeps the reader's promises.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "formats/body_formats.hpp"
#include "formats/input_error.hpp"
#include "formats/matrix_formats.hpp"
#include "formats/record.hpp"

namespace obrechkoff::formats {

void require(bool promise) {
  if (!promise) std::abort();
}

template <class Values>
void require_finite(const Values& values) {
  require(std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); }));
}

void check_entries(const std::optional<Matrix>& matrix) {
  if (!matrix) return;
  require(matrix->labels.empty() || matrix->labels.size() == matrix->rows);
  for (const Entry& entry : matrix->entries) {
    require(entry.row < matrix->rows && entry.column < matrix->columns && std::isfinite(entry.value));
    require(matrix->find(entry.row, entry.column) == &entry);
  }
}

void check_bare_matrix(const Text& text) { check_entries(detail::read_bare_matrix(text)); }

void check_dmig(const Text& text) { check_entries(detail::read_dmig(text, text.size() % 2 == 0 ? "K" : "")); }

void check_bodies(const Text& text) {
  const std::optional<UnitSystem> units = text.size() % 2 == 0 ? parse_unit_system("au-day") : std::nullopt;
  const std::vector<Body> bodies = join_bodies({read_body_file(text)}, units).bodies;
  require(!bodies.empty());
  for (const Body& body : bodies) {
    require(!body.name.empty() && body.name == printable(body.name));
    require(body.mass >= 0 && std::isfinite(body.mass) && body.radius >= 0);
    require_finite(body.position);
    require_finite(body.velocity);
  }
}

void check_harwell_boeing(const Text& text) {
  for (const auto wanted : {detail::Wanted::matrix, detail::Wanted::vector})
    check_entries(detail::read_harwell_boeing(text, wanted));
}

void check_horizons(const Text& text) {
  if (detail::read_horizons(text)) check_bodies(text);
}

void check_matrix_market(const Text& text) {
  check_entries(detail::read_matrix_market(text));
  const std::vector<double> vector = read_vector(text, 3);
  require(vector.size() == 3);
  require_finite(vector);
}

void check_record(const Text& text) {
  const Record record = read_record(text, text.size() % 2 == 0 ? std::optional(0.02) : std::nullopt);
  require(record.times.size() >= 2 && record.times.size() == record.values.size());
  require(std::adjacent_find(record.times.begin(), record.times.end(), std::greater_equal()) ==
          record.times.end());
  require_finite(record.times);
  require_finite(record.values);
}

}  // namespace obrechkoff::formats

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace obrechkoff::formats;
  try {
    FUZZ_TARGET(Text("input", std::string(data, data + size), {}));
  } catch (const InputError& error) {
    require(std::string_view(error.what()).starts_with("input:"));
  }
  return 0;
}
