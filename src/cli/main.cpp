#include <csignal>
#include <cstdio>
#include <new>

#include "cli/arguments.hpp"
#include "cli/commands.hpp"
#include "cli/errors.hpp"
#include "cli/output/output_file.hpp"

namespace {

int fail(int status, const char* cause) {
  std::fprintf(stderr, "obrechkoff: %s\n", cause);
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  using namespace obrechkoff::cli;
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size is then reported like a full disk
  try {
    const Command command = parse_arguments(argc, argv);
    if (const auto* reply = std::get_if<Reply>(&command)) OutputFile("").write(reply->text);
    if (const auto* orbit = std::get_if<OrbitOptions>(&command)) run_orbit(*orbit);
    if (const auto* vibrate = std::get_if<VibrateOptions>(&command)) run_vibrate(*vibrate);
    return 0;
  } catch (const InputError& error) {
    return fail(2, error.what());
  } catch (const Interrupted& stop) {
    const int status = fail(128 + stop.signal, stop.what());
    std::raise(stop.signal);  // so that a shell script stops too
    return status;
  } catch (const std::bad_alloc&) {
    return fail(1, "there is not enough memory");
  } catch (const std::exception& error) {
    return fail(1, error.what());
  }
}
