#pragma once

#include <span>
#include <string>
#include <vector>

#include "cli/output/plot.hpp"
#include "models/load.hpp"
#include "models/response.hpp"

namespace obrechkoff::cli {

/// Such as "u5" or "abs5".
std::string title_of(const models::Column& column);

/// A panel for each response of the unknowns that move most, above one for each record.
class ResponseFigure {
 public:
  /// The columns come response by response, each with the same `dofs` unknowns.
  ResponseFigure(const std::vector<models::Column>& columns, std::size_t dofs, double start, double end);

  /// `row` has a value for each column.
  void add(double time, std::span<const double> row);
  std::vector<Panel> panels(const std::vector<models::Load>& loads) const;
  /// It must come last in a checkpoint.
  void transfer(detail::Archive& archive);

 private:
  std::vector<std::size_t> liveliest() const;

  const std::vector<models::Column>& columns_;
  std::size_t dofs_;
  double start_;
  double end_;
  std::vector<Envelope> curves_;
};

}  // namespace obrechkoff::cli
