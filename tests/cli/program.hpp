// Runs the built program as a user does.
#pragma once

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <numbers>
#include <string>
#include <vector>

#include "support/files.hpp"

namespace obrechkoff::cli {

inline constexpr double pi = std::numbers::pi;

struct Outcome {
  int status = 0;  ///< minus the signal, if one ended the program
  std::string out;
  std::string err;
  long peak_kilobytes = 0;

  /// The rows below the header. Text counts as 0.
  std::vector<std::vector<double>> table() const {
    std::vector<std::vector<double>> rows;
    std::istringstream lines(out.substr(out.find('\n') + 1));
    for (std::string line; std::getline(lines, line);) {
      std::istringstream fields(line);
      rows.emplace_back();
      for (std::string field; std::getline(fields, field, ',');)
        rows.back().push_back(std::strtod(field.c_str(), nullptr));
    }
    return rows;
  }

  std::vector<double> column(std::size_t index) const {
    std::vector<double> values;
    for (const std::vector<double>& row : table()) values.push_back(row.at(index));
    return values;
  }

  /// The number that follows `label` in the summary.
  double figure(const std::string& label) const {
    const std::size_t at = err.rfind(label);  // warnings come first
    if (at == std::string::npos) throw std::runtime_error("no '" + label + "' in: " + err);
    return std::stod(err.substr(at + label.size()));
  }
};

/// Commands run in a folder of their own, where `examples` and `shared` lead to those data.
class Program : public testing::Test, protected Scratch {
 protected:
  Program() {
    std::filesystem::create_directory_symlink(OBRECHKOFF_EXAMPLE_DATA, path("examples"));
    std::filesystem::create_directory_symlink(std::filesystem::absolute(shared_file("")), path("shared"));
  }

  /// `arguments` and `preamble` are in the language of the shell.
  pid_t start(const std::string& arguments, const std::string& preamble = "") const {
    const std::string command = "cd \"$1\" && " + preamble + " exec \"$0\" >stdout 2>stderr " + arguments;
    const std::string folder = path("");
    const pid_t child = fork();
    if (child < 0) throw std::runtime_error("cannot start the program");
    if (child > 0) return child;
    std::signal(SIGINT, SIG_DFL);  // a test run in the background inherits an ignored one
    execl("/bin/sh", "sh", "-c", command.c_str(), OBRECHKOFF_PROGRAM, folder.c_str(), nullptr);
    _exit(127);
  }

  Outcome wait_for(pid_t child) const {
    int status = 0;
    rusage usage{};
    wait4(child, &status, 0, &usage);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), contents_of(path("stdout")),
            contents_of(path("stderr")), usage.ru_maxrss};
  }

  Outcome attempt(const std::string& arguments, const std::string& preamble = "") const {
    return wait_for(start(arguments, preamble));
  }

  /// Throws unless the program succeeds.
  Outcome run(const std::string& arguments, const std::string& preamble = "") const {
    Outcome outcome = attempt(arguments, preamble);
    if (outcome.status != 0) throw std::runtime_error(arguments + " failed: " + outcome.err);
    return outcome;
  }

  /// Each case is the arguments, and a part of the message that must refuse them without harm to old results.
  void expect_bad_input(const std::string& command, const Cases& cases) const {
    for (const auto& [arguments, message] : cases) {
      write("old.csv", "old results\n");
      const Outcome outcome =
          attempt(std::string(command).append(" ").append(arguments) + " --output old.csv");
      EXPECT_EQ(outcome.status, 2) << arguments;
      EXPECT_THAT(outcome.err, testing::HasSubstr(message)) << arguments;
      EXPECT_EQ(contents_of(path("old.csv")), "old results\n") << arguments;
    }
  }
};

}  // namespace obrechkoff::cli
