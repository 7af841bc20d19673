#include "workloads/body_files.hpp"

#include <iomanip>

#include "workloads/swarms.hpp"
#include "write_file.hpp"

namespace bench {
namespace {

void write_table(const std::filesystem::path& path, const Workload& system) {
  write_file(path, [&](std::ostream& out) {
    out << std::setprecision(std::numeric_limits<double>::digits10)
        << "# Units are solar masses, astronomical units and days: use --G " << solar_gravity << '\n'
        << "name,mass,x,y,z,vx,vy,vz\n"
        << std::setprecision(exact_digits);
    for (std::size_t body = 0; 3 * body < system.size(); ++body) {
      out << "body-" << body << ',' << (body < system.gm.size() ? system.gm[body] / solar_gravity : 0);
      for (const std::vector<double>* values : {&system.y0, &system.yp0}) {
        for (std::size_t k = 0; k < 3; ++k) out << ',' << (*values)[3 * body + k];
      }
      out << '\n';
    }
  });
}

}  // namespace

void write_bodies(const std::filesystem::path& folder, bool tiny) {
  std::filesystem::create_directories(folder);
  write_table(folder / "belt.csv", asteroid_belt(tiny));
  write_table(folder / "planets.csv", many_planets(tiny));
}

}  // namespace bench
