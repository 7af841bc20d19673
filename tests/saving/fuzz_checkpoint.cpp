// Resumes both commands from arbitrary bytes with a sound checksum. The options are those of the checkpoints
// in version1/, except the ones with a plot, which would start gnuplot for each input. Standard output is a
// broken pipe, which ends a run at its first rows: a forged state may make it last for ever.

#include <sys/mman.h>
#include <unistd.h>

#include <csignal>

#include "cli/commands.hpp"
#include "cli/errors.hpp"
#include "saving/forgery.hpp"

using namespace obrechkoff::cli;

namespace {

const std::string examples = OBRECHKOFF_EXAMPLE_DATA;
const std::string stored = examples + "../../tests/saving/version1/";

OrbitOptions planets() {
  OrbitOptions orbit;
  orbit.common.until = 300000;
  orbit.common.every = 500;
  orbit.bodies = {examples + "outer_solar_system.csv"};
  orbit.gravitational_constant = 2.95912208286e-4;
  return orbit;
}

OrbitOptions mergers() {
  OrbitOptions orbit;
  orbit.common.until = 4;
  orbit.common.every = 0.25;
  orbit.bodies = {stored + "mergers_states.csv", stored + "mergers_elements.csv"};
  orbit.events = {.collisions = true, .approach = 1, .escape = 1.5};
  orbit.event_log = "/dev/null";
  return orbit;
}

VibrateOptions tremor() {
  VibrateOptions vibrate;
  vibrate.stiffness = examples + "building_stiffness.mtx";
  vibrate.mass = examples + "building_mass.mtx";
  vibrate.ground_motions = {examples + "tremor.csv"};
  vibrate.rayleigh = {0.2, 0.002};
  vibrate.dofs = {{1, 1}, {10, 10}};
  return vibrate;
}

VibrateOptions peaks() {
  using obrechkoff::models::Response;
  VibrateOptions vibrate;
  vibrate.stiffness = stored + "peaks_stiffness.txt";
  vibrate.mass = stored + "peaks_mass.txt";
  vibrate.ground_motions = {stored + "peaks_record.csv"};
  vibrate.damping_ratio = 0.1;
  vibrate.responses = {Response::displacement, Response::absolute_acceleration};
  vibrate.peaks = "/dev/null";
  return vibrate;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  std::signal(SIGPIPE, SIG_IGN);
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0 || dup2(ends[1], STDOUT_FILENO) < 0) std::abort();
  for (const int end : ends) close(end);
  const std::string bytes = size >= 32 ? obrechkoff::resealed({data, size}) : std::string(data, size);
  const int file = memfd_create("checkpoint", 0);
  if (write(file, bytes.data(), size) != static_cast<ssize_t>(size)) std::abort();
  const auto attempt = [file](auto command, auto options) {
    options.common.resume = "/proc/self/fd/" + std::to_string(file);
    options.common.quiet = true;
    try {
      command(options);
    } catch (const InputError&) {
    } catch (const RunError&) {
    }
  };
  attempt(run_orbit, planets());
  attempt(run_orbit, mergers());
  attempt(run_vibrate, tremor());
  attempt(run_vibrate, peaks());
  close(file);
  return 0;
}
