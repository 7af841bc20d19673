#include "sparse/memory.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <fstream>
#include <limits>
#include <mutex>
#include <obrechkoff/error.hpp>
#include <optional>
#include <sstream>

namespace obrechkoff::detail {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

// Reading the kernel's files takes a fraction of a millisecond, as does filling a few megabytes.
constexpr Memory negligible_memory{16e6, 16e6};

// The number that follows `key` at the start of a line, in bytes if it has a unit.
std::optional<double> read_number(const std::string& path, const std::string& key = "") {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (!line.starts_with(key)) continue;
    const char* digits = line.c_str() + key.size();
    char* end = nullptr;
    const auto number = static_cast<double>(std::strtoull(digits, &end, 10));
    if (end == digits) break;
    return line.ends_with("kB") ? 1024 * number : number;
  }
  return std::nullopt;
}

bool lists(const std::string& list, const std::string& item) {
  return ("," + list + ",").find("," + item + ",") != std::string::npos;
}

// The two versions of control groups differ only in their names.
struct GroupFiles {
  const char* file_system;
  const char* controller;
  const char* limit;
  const char* usage;
  const char* prefix;  // Of the statistics that include the groups below.
};
constexpr GroupFiles version_1{"cgroup", "memory", "/memory.limit_in_bytes", "/memory.usage_in_bytes",
                               "total_"};
constexpr GroupFiles version_2{"cgroup2", "", "/memory.max", "/memory.current", ""};

// Cached files count as used, but the kernel drops them before it kills.
double room_in_group(const std::string& folder, const GroupFiles& files) {
  const std::optional<double> limit = read_number(folder + files.limit);
  if (!limit) return unlimited;
  double used = read_number(folder + files.usage).value_or(0);
  for (const std::string kind : {"active_file ", "inactive_file "})
    used -= read_number(folder + "/memory.stat", files.prefix + kind).value_or(0);
  return *limit - std::max(used, 0.0);
}

// Lines are "number:controllers:path".
std::optional<std::string> own_group(const std::string& root, const GroupFiles& files) {
  std::ifstream file(root + "/proc/self/cgroup");
  for (std::string number, controllers, path;
       std::getline(file, number, ':') && std::getline(file, controllers, ':') && std::getline(file, path);) {
    if (lists(controllers, files.controller)) return path;
  }
  return std::nullopt;
}

// A batch system sets its limit on the job, some levels above the process. A container mounts only its own
// part of the tree.
double room_in_groups(const std::string& root, const GroupFiles& files) {
  const std::optional<std::string> group = own_group(root, files);
  double room = unlimited;
  std::ifstream mounts(root + "/proc/self/mountinfo");
  for (std::string line; group && std::getline(mounts, line);) {
    if (line.find(message(" - ", files.file_system, " ")) == std::string::npos) continue;
    if (*files.controller != '\0' && !lists(line.substr(line.rfind(' ') + 1), files.controller)) continue;
    std::string skipped;
    std::string top;
    std::string mount;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> mount;
    if (top == "/") top.clear();
    std::string below = (*group + "/").starts_with(top + "/") ? group->substr(top.size()) : "";
    for (;; below.erase(below.rfind('/'))) {
      room = std::min(room, room_in_group(message(root, mount, below), files));
      if (below.empty()) break;
    }
  }
  return room;
}

double room_under_limit(decltype(RLIMIT_AS) resource, const std::string& root, const char* used) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return unlimited;
  return static_cast<double>(limit.rlim_cur) - read_number(root + "/proc/self/status", used).value_or(0);
}

// Memory belongs to the process, so the claims of all its integrators are kept in one place.
struct Claims {
  std::mutex mutex;
  std::condition_variable released;
  Memory total;
  int count = 0;
};

Claims& claims() {
  static Claims all;
  return all;
}

}  // namespace

Memory available_memory(const std::string& root) {
  const std::string machine = root + "/proc/meminfo";
  Memory room{
      std::min({read_number(machine, "MemAvailable:").value_or(unlimited), room_in_groups(root, version_1),
                room_in_groups(root, version_2)}),
      std::min(room_under_limit(RLIMIT_AS, root, "VmSize:"), room_under_limit(RLIMIT_DATA, root, "VmData:"))};
  constexpr double never_overcommit = 2;
  if (read_number(root + "/proc/sys/vm/overcommit_memory") == never_overcommit) {
    room.address = std::min(room.address, read_number(machine, "CommitLimit:").value_or(unlimited) -
                                              read_number(machine, "Committed_AS:").value_or(0));
  }
  return {std::max(room.resident, 0.0), std::max(room.address, 0.0)};
}

Memory room_for(const Memory& need) {
  return need.within(negligible_memory) ? Memory{unlimited, unlimited} : available_memory();
}

void require_memory(const Memory& need, const Memory& room, const std::string& purpose) {
  if (need.within(room)) return;
  const bool resident = need.resident > room.resident;
  fail(OBR_MEM_FAIL, purpose, " needs ", std::ceil((resident ? need.resident : need.address) / 1e6),
       " MB of ", resident ? "memory" : "address space", ", but ",
       std::floor((resident ? room.resident : room.address) / 1e6),
       " MB are available; use a lower order, more machines or a matrix-free solver");
}

MemoryClaim::MemoryClaim(const Memory& need, const char* purpose) : need_(need) {
  if (need.within(negligible_memory)) return;
  Claims& all = claims();
  std::unique_lock lock(all.mutex);
  Memory room;
  all.released.wait(lock, [&] {
    room = available_memory();
    return all.count == 0 || (all.total + need).within(room);
  });
  require_memory(need, room, purpose);
  all.total = all.count++ == 0 ? need : all.total + need;
}

MemoryClaim::~MemoryClaim() {
  if (need_.within(negligible_memory)) return;
  Claims& all = claims();
  const std::lock_guard lock(all.mutex);
  all.total = all.total + need_ * -1;
  --all.count;
  all.released.notify_all();
}

}  // namespace obrechkoff::detail
