#pragma once

#include <array>
#include <string>
#include <vector>

#include "cli/output/plot.hpp"
#include "models/orbits.hpp"

namespace obrechkoff::cli {

/// Paths in a plane of two axes above the energy error, in memory that does not grow with the run.
class OrbitFigure {
 public:
  /// `plane` is "xy", "xz" or "yz", or empty for the one nearest to that of the motion.
  OrbitFigure(const formats::BodySet& set, double end, const std::string& plane);

  const std::string& plane() const { return plane_; }
  /// The number of equal parts of the run at whose ends `add` wants the state.
  double parts() const;
  void add(double time, const models::Phase& phase, const models::Orbits& orbits);
  std::vector<Panel> panels() const;
  void transfer(detail::Archive& archive);

 private:
  const formats::BodySet& set_;
  std::string plane_;
  std::vector<std::size_t> drawn_;
  std::vector<Curve> paths_;
  Envelope energy_error_;
};

}  // namespace obrechkoff::cli
