#include "cli/output/response_figure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace obrechkoff::cli {
namespace {

constexpr std::size_t most_curves = 8;

// Which unknowns move most is known only at the end, so each keeps a curve. Those of a large model are
// coarser.
constexpr std::size_t slices_in_all = 4'000'000;
constexpr std::size_t fewest_slices = 100;

Panel record_panel(const models::Load& load, double start, double end) {
  Envelope curve(start, end);
  for (std::size_t i = 0; i < load.record.times.size() && load.record.times[i] <= end; ++i) {
    curve.add(load.record.times[i], load.record.values[i]);
  }
  if (end > load.record.times.back()) curve.add(load.record.times.back(), 0);
  curve.add(end, load.piece_after(std::nextafter(end, start))(end));
  const std::string& unit = load.record.unit;
  return {"t",
          unit.empty() ? load.name : fmt::format("{} ({})", load.name, unit),
          {{"", curve.points(), Curve::Style::line, true}}};
}

}  // namespace

std::string title_of(const models::Column& column) {
  constexpr std::array letters{"u", "v", "a", "abs"};
  return fmt::format("{}{}", letters[index_of(column.response)], column.dof + 1);
}

ResponseFigure::ResponseFigure(const std::vector<models::Column>& columns, std::size_t dofs, double start,
                               double end)
    : columns_(columns), dofs_(dofs), start_(start), end_(end) {
  const std::size_t slices =
      std::clamp(slices_in_all / columns.size(), fewest_slices, Envelope::usual_slices);
  for (std::size_t i = 0; i < columns.size(); ++i)
    curves_.emplace_back(start, end, i < most_curves ? Envelope::usual_slices : slices);
}

void ResponseFigure::add(double time, std::span<const double> row) {
  for (std::size_t i = 0; i < curves_.size(); ++i) curves_[i].add(time, row[i]);
}

// By the first response, and then in the order of the columns.
std::vector<std::size_t> ResponseFigure::liveliest() const {
  std::vector<double> reach(std::min(dofs_, curves_.size()));
  for (std::size_t i = 0; i < reach.size(); ++i) reach[i] = curves_[i].reach();
  std::vector<std::size_t> chosen(reach.size());
  std::iota(chosen.begin(), chosen.end(), 0);
  std::stable_sort(chosen.begin(), chosen.end(),
                   [&reach](std::size_t a, std::size_t b) { return reach[a] > reach[b]; });
  chosen.resize(std::min(chosen.size(), most_curves));
  std::sort(chosen.begin(), chosen.end());
  return chosen;
}

std::vector<Panel> ResponseFigure::panels(const std::vector<models::Load>& loads) const {
  const std::vector<std::size_t> chosen = liveliest();
  std::vector<Panel> panels;
  for (std::size_t first = 0; first < curves_.size(); first += dofs_) {
    std::string name(models::response_names[index_of(columns_[first].response)]);
    std::replace(name.begin(), name.end(), '-', ' ');
    Panel& panel = panels.emplace_back(Panel{"t", name, {}, columns_.size() == dofs_ ? 420 : 290});
    for (const std::size_t i : chosen)
      panel.curves.push_back({title_of(columns_[first + i]), curves_[first + i].points()});
  }
  if (chosen.size() < dofs_) panels[0].key_title = fmt::format("top {} of {}", chosen.size(), dofs_);
  for (const models::Load& load : loads) panels.push_back(record_panel(load, start_, end_));
  return panels;
}

void ResponseFigure::transfer(detail::Archive& archive) {
  for (std::size_t i = 0; i < curves_.size(); ++i) {
    // A checkpoint may hold the first curves of the displacement alone.
    if (i == most_curves && columns_.size() == dofs_ && archive.reading() && archive.at_end()) {
      curves_.erase(curves_.begin() + most_curves, curves_.end());
      return;
    }
    archive(curves_[i]);
  }
}

}  // namespace obrechkoff::cli
