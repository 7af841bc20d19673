// Resumes from checkpoints with one wrong byte and a sound checksum. The commands run in this process, as
// starting the program would take ten times as long.

#include "saving/forgery.hpp"

#include <obrechkoff/config.h>

#include "cli/arguments.hpp"
#include "cli/commands.hpp"
#include "cli/errors.hpp"
#include "cli/stored_runs.hpp"
#include "formats/fields.hpp"
#include "support/files.hpp"

namespace obrechkoff::cli {
namespace {

class ForgedCheckpoint : public testing::Test, protected Scratch {
 protected:
  ForgedCheckpoint() {
    std::filesystem::current_path(path(""));
    std::filesystem::create_directory_symlink(OBRECHKOFF_STORED, "stored");
  }
  ~ForgedCheckpoint() override { std::filesystem::current_path(home_); }

  static Command parsed(const std::string& line) {
    const formats::Fields fields = formats::split_words(line, false);
    const std::vector<std::string> words(fields.begin(), fields.end());
    std::vector<const char*> arguments{"obrechkoff"};
    for (const std::string& word : words) arguments.push_back(word.c_str());
    return parse_arguments(static_cast<int>(arguments.size()), arguments.data());
  }

  // Changes each byte between the fingerprint and the checksum, except those of the integrator's own state.
  template <class Options>
  void expect_refused_or_run(void (*run)(const Options&), const std::string& line,
                             const std::string& name) const {
    const auto options = std::get<Options>(parsed(line + " --quiet --resume forged"));
    const std::string sound = contents_of("stored/" + name);
    const auto word_at = [&sound](std::size_t place) { return word_of(sound.substr(place), 0); };
    std::size_t place = 32;
    for (std::uint64_t label = word_at(24); label > 0; --label) place += 16 + word_at(place);
    const std::size_t state = sound.find("OBRSTATE");
    int finished = 0, refused = 0;
    testing::internal::CaptureStdout();
    for (; place < sound.size() - 8; ++place) {
      if (place == state) place += word_at(state - 8);
      // These make a count a little wrong, and a double tiny, huge or negative.
      for (const int bits : {0x01, 0x40, 0x80}) {
        std::string forged = sound;
        forged[place] = static_cast<char>(forged[place] ^ bits);
        write("forged", resealed(forged));
        try {
          run(options);
          ++finished;
        } catch (const InputError&) {
          ++refused;
        } catch (const RunError&) {
          ++refused;
        }
      }
    }
    testing::internal::GetCapturedStdout();
    EXPECT_GT(finished, 0);
    EXPECT_GT(refused, 0);
  }

 private:
  std::filesystem::path home_ = std::filesystem::current_path();
};

TEST_F(ForgedCheckpoint, SurvivorsAndEventsAreRefusedOrRun) {
  write("log", contents_of("stored/mergers_events.csv"));
  expect_refused_or_run(run_orbit, mergers, "mergers.checkpoint");
}

TEST_F(ForgedCheckpoint, PeaksAreRefusedOrRun) {
  if (!OBRECHKOFF_HAVE_KLU) GTEST_SKIP() << "no KLU";
  if (!OBRECHKOFF_HAVE_SPECTRA) GTEST_SKIP() << "no Spectra";
  expect_refused_or_run(run_vibrate, two_storeys, "peaks.checkpoint");
}

}  // namespace
}  // namespace obrechkoff::cli
