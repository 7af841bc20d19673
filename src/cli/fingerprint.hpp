// Checksums of the inputs and options that shape a run, by which a checkpoint is known to belong to it.
#pragma once

#include <algorithm>
#include <obrechkoff/detail/saving/archive.hpp>
#include <obrechkoff/detail/saving/checksum.hpp>
#include <string>
#include <vector>

#include "cli/options.hpp"

namespace obrechkoff::cli {

using detail::Archive;

class Fingerprint {
 public:
  Fingerprint() = default;

  explicit Fingerprint(const std::string& command, const CommonOptions& options) {
    add("the command", command);
    add("--until", options.until);
    add("--every", options.every);
    add("--step", options.step);
    add("--tol", options.tolerance);
    add("--order", options.order);
    add("use of --plot", !options.plot.empty());
  }

  /// The labels are stored, so they must stay as they are. Add a new option only if it was given.
  template <class... Values>
  void add(const std::string& label, Values... values) {
    parts_.push_back({label, detail::checksum_of(values...)});
  }

  /// The label of the first difference, or nothing.
  std::optional<std::string> difference(const Fingerprint& other) const {
    const auto [own, theirs] = std::ranges::mismatch(parts_, other.parts_);
    if (own != parts_.end()) return own->label;
    return theirs != other.parts_.end() ? std::optional(theirs->label) : std::nullopt;
  }

  void transfer(Archive& archive) { archive(parts_); }

 private:
  struct Part {
    std::string label;
    std::uint32_t checksum = 0;

    bool operator==(const Part&) const = default;
    void transfer(Archive& archive) { archive(label, checksum); }
  };

  std::vector<Part> parts_;
};

}  // namespace obrechkoff::cli
