#include "models/structure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "formats/input_error.hpp"

namespace obrechkoff::models {

// Components 1 to 3 of a node are its translations. Abaqus' nodes below 0 lie within elements.
std::vector<double> translation(const std::vector<formats::Label>& labels, std::string_view axis) {
  const int component = axis == "x" ? 1 : axis == "y" ? 2 : axis == "z" ? 3 : -1;
  std::vector<double> direction(labels.size());
  std::ranges::transform(labels, direction.begin(), [component](const formats::Label& label) {
    return label.node > 0 && label.component == component ? 1 : 0;
  });
  if (std::ranges::count(direction, 1) == 0) direction.clear();
  return direction;
}

Load ground_motion(const Structure& structure, const std::vector<double>& direction, double scale,
                   formats::Record record) {
  for (const char* other : {"veloc", "displ", "spectr"}) {
    if (!formats::contains(record.kind, other)) continue;
    throw formats::InputError(
        formats::located(record.file, 0,
                         fmt::format("the data type is {}, but ground motion must be an acceleration",
                                     formats::excerpt(record.kind))));
  }
  std::vector<double> shape(structure.order()), ground(structure.order());
  for (std::size_t i = 0; i < shape.size(); ++i) {
    shape[i] = -scale * structure.mass.row_times(i, direction.data());
    ground[i] = scale * direction[i];
  }
  return {"ground motion", std::move(shape), std::move(record), std::move(ground)};
}

}  // namespace obrechkoff::models
