#include "workloads/earthquake.hpp"

#include "formats/matrix.hpp"
#include "formats/record.hpp"
#include "workloads/reference.hpp"
#include "workloads/ritz_reference.hpp"
#include "workloads/solid_model.hpp"

namespace bench {
namespace {

namespace formats = obrechkoff::formats;

std::optional<Workload> shaken(Structure structure, const Inputs& inputs) {
  const std::filesystem::path file = inputs.data / "ground-motion/elcentro_1940_ns_si.dat";
  if (!std::filesystem::exists(file)) return {};
  const formats::Record record = formats::read_record(formats::Text::load(file, {}), {});
  structure.interval = record.times[1] - record.times[0];
  structure.record = record.values;
  structure.record.resize(inputs.tiny ? 4 : 251);

  const std::vector<double> rest(structure.size());
  const double end = structure.interval * static_cast<double>(structure.intervals());
  return Workload{.structure = std::move(structure),
                  .y0 = rest,
                  .yp0 = rest,
                  .end = end,
                  .time_limit = 30,
                  .tightest_error = 1e-6};
}

}  // namespace

std::optional<Workload> earthquake(const Inputs& inputs) {
  const std::array files{inputs.data / "structures/bcsstk11.mtx", inputs.data / "structures/bcsstm11.mtx"};
  if (!std::ranges::all_of(files, [](const auto& file) { return std::filesystem::exists(file); })) return {};
  const formats::Matrix stiffness = formats::read_matrix(formats::Text::load(files[0], {}));
  const formats::Matrix mass = formats::read_matrix(formats::Text::load(files[1], {}));

  Structure structure;
  auto entry = stiffness.entries.begin();
  for (std::uint32_t column = 0; column < stiffness.columns; ++column) {
    for (; entry != stiffness.entries.end() && entry->column == column; ++entry) {
      structure.stiffness.add(entry->row, entry->value);
    }
    structure.stiffness.end_row();
    structure.mass.add(column, mass.at(column, column));
    structure.mass.end_row();
    structure.direction.push_back(1);
  }

  // Rayleigh damping of 2% at the lowest frequency and at ten times that.
  constexpr double low = 3.242142, high = 10 * low, ratio = 0.02;
  structure.a1 = 2 * ratio / (low + high);
  structure.a0 = structure.a1 * low * high;

  std::optional<Workload> workload = shaken(std::move(structure), inputs);
  if (!workload) return {};
  if (inputs.tiny) workload->errors = {1e-3};  // Newmark takes seconds to sweep to a tighter one
  return with_extrapolated_reference(inputs.output, std::move(*workload));
}

std::optional<Workload> solid_without_reference(const Inputs& inputs) {
  return shaken(assemble_solid(inputs.solid_cells), inputs);
}

std::optional<Workload> solid(const Inputs& inputs) {
  std::optional<Workload> workload = solid_without_reference(inputs);
  if (!workload) return {};
  workload->errors = {1e-3, 1e-6};
  workload->large = true;
  return with_ritz_reference(std::move(*workload));
}

}  // namespace bench
