#include "workloads/earthquake.hpp"

#include "formats/matrix.hpp"
#include "formats/record.hpp"
#include "workloads/reference.hpp"

namespace bench {

std::optional<Workload> earthquake(const Inputs& inputs) {
  namespace formats = obrechkoff::formats;
  const std::array files{inputs.data / "structures/bcsstk11.mtx", inputs.data / "structures/bcsstm11.mtx",
                         inputs.data / "ground-motion/elcentro_1940_ns_si.dat"};
  if (!std::ranges::all_of(files, [](const auto& file) { return std::filesystem::exists(file); })) return {};
  const formats::Matrix stiffness = formats::read_matrix(formats::Text::load(files[0], {}));
  const formats::Matrix mass = formats::read_matrix(formats::Text::load(files[1], {}));
  const formats::Record record = formats::read_record(formats::Text::load(files[2], {}), {});

  Structure structure;
  auto entry = stiffness.entries.begin();
  for (std::uint32_t column = 0; column < stiffness.columns; ++column) {
    for (; entry != stiffness.entries.end() && entry->column == column; ++entry) {
      structure.stiffness.add(entry->row, entry->value);
    }
    structure.stiffness.end_row();
    structure.mass.push_back(mass.at(column, column));
  }

  // Rayleigh damping of 2% at the lowest frequency and at ten times that.
  constexpr double low = 3.242142, high = 10 * low, ratio = 0.02;
  structure.a1 = 2 * ratio / (low + high);
  structure.a0 = structure.a1 * low * high;
  structure.interval = record.times[1] - record.times[0];
  structure.record = record.values;
  structure.record.resize(inputs.tiny ? 4 : 251);

  const std::vector<double> rest(stiffness.columns);
  return with_extrapolated_reference(inputs.output,
                                     {.structure = structure,
                                      .y0 = rest,
                                      .yp0 = rest,
                                      .end = structure.interval * static_cast<double>(structure.intervals()),
                                      .time_limit = 30,
                                      .tightest_error = 1e-6});
}

}  // namespace bench
