#pragma once

#include <vector>

#include "cli/output/plot.hpp"
#include "models/body_system.hpp"

namespace obrechkoff::cli {

/// Paths in the x-y plane above the energy error, in memory that does not grow with the run.
class OrbitFigure {
 public:
  OrbitFigure(const models::BodySystem& system, double end);

  /// The number of equal parts of the run at whose ends `add` wants the state.
  double parts() const;
  void add(double time, const models::Phase& phase);
  std::vector<Panel> panels() const;
  void transfer(detail::Archive& archive);

 private:
  const models::BodySystem& system_;
  std::vector<std::size_t> drawn_;
  std::vector<Curve> paths_;
  Envelope energy_error_;
};

}  // namespace obrechkoff::cli
