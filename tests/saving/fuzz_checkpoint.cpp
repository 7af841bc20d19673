// Resumes both commands from arbitrary bytes with a sound checksum. The options are those of the checkpoints
// in version1/. Standard output is a broken pipe, which ends a run at its first rows: a forged state may
// make it last for ever.

#include <sys/mman.h>
#include <unistd.h>

#include <csignal>

#include "cli/commands.hpp"
#include "cli/errors.hpp"
#include "saving/forgery.hpp"

using namespace obrechkoff::cli;

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  std::signal(SIGPIPE, SIG_IGN);
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0 || dup2(ends[1], STDOUT_FILENO) < 0) std::abort();
  for (const int end : ends) close(end);
  const std::string bytes = size >= 32 ? obrechkoff::resealed({data, size}) : std::string(data, size);
  const int file = memfd_create("checkpoint", 0);
  if (write(file, bytes.data(), size) != static_cast<ssize_t>(size)) std::abort();
  CommonOptions common;
  common.resume = "/proc/self/fd/" + std::to_string(file);
  common.quiet = true;
  const auto attempt = [](auto command, const auto& options) {
    try {
      command(options);
    } catch (const InputError&) {
    } catch (const RunError&) {
    }
  };

  OrbitOptions orbit;
  orbit.common = common;
  orbit.common.until = 300000;
  orbit.common.every = 500;
  orbit.bodies = {OBRECHKOFF_EXAMPLE_DATA "outer_solar_system.csv"};
  orbit.gravitational_constant = 2.95912208286e-4;
  attempt(run_orbit, orbit);

  VibrateOptions vibrate;
  vibrate.common = common;
  vibrate.stiffness = OBRECHKOFF_EXAMPLE_DATA "building_stiffness.mtx";
  vibrate.mass = OBRECHKOFF_EXAMPLE_DATA "building_mass.mtx";
  vibrate.ground_motions = {OBRECHKOFF_EXAMPLE_DATA "tremor.csv"};
  vibrate.rayleigh = {0.2, 0.002};
  vibrate.dofs = {{1, 1}, {10, 10}};
  attempt(run_vibrate, vibrate);
  close(file);
  return 0;
}
