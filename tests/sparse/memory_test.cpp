// What memory there is, and what happens when it runs short.

#include <gmock/gmock.h>

#include <future>
#include <obrechkoff/error.hpp>

#include "sparse/matrices.hpp"
#include "support/address_limit.hpp"
#include "support/files.hpp"

namespace obrechkoff::test {
namespace {

// Reads a tree of files that are laid out as the kernel's are.
Memory available_with(Cases files) {
  const Scratch root;
  files.emplace_back(
      "proc/meminfo",
      "MemTotal: 9000 kB\nMemAvailable:    8000 kB\nCommitLimit: 5000 kB\nCommitted_AS: 3000 kB\n");
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories(std::filesystem::path(root.path(name)).parent_path());
    root.write(name, text);
  }
  return available_memory(root.path(""));
}

TEST(AvailableMemory, IsTheMachinesWithoutOtherLimits) {
  EXPECT_EQ(available_with({}).resident, 8000 * 1024);
  EXPECT_EQ(available_with({{"proc/sys/vm/overcommit_memory", "2\n"}}).address, 2000 * 1024);
}

TEST(AvailableMemory, HeedsAJobAboveTheProcessInVersion2) {
  const Memory room =
      available_with({{"proc/self/cgroup", "0::/job/step\n"},
                      {"proc/self/mountinfo", "30 24 0:26 / /groups rw shared:4 - cgroup2 cgroup2 rw\n"},
                      {"groups/job/step/memory.max", "max\n"},
                      {"groups/job/memory.max", "5000\n"},
                      {"groups/job/memory.current", "3000\n"},
                      {"groups/job/memory.stat", "anon 2700\ninactive_file 200\nactive_file 100\n"}});
  EXPECT_EQ(room.resident, 5000 - 2700);
}

TEST(AvailableMemory, HeedsAContainerInVersion1) {
  const Memory room =
      available_with({{"proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/docker/one\n0::/\n"},
                      {"proc/self/mountinfo",
                       "35 32 0:32 /other /cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
                       "36 32 0:33 /docker/one /memory rw - cgroup cgroup rw,memory\n"},
                      {"memory/memory.limit_in_bytes", "5000\n"},
                      {"memory/memory.usage_in_bytes", "3000\n"},
                      {"memory/memory.stat", "inactive_file 1\ntotal_inactive_file 500\n"}});
  EXPECT_EQ(room.resident, 5000 - 2500);
}

class ShortOfMemory : public testing::Test {
  void SetUp() override {
    if (!AddressLimit::possible()) GTEST_SKIP() << "the address space cannot be limited here";
  }
};

// A solver that took more than it had predicted would end the process, or hang, at some limit.
TEST_F(ShortOfMemory, EverySolverEitherSolvesOrTellsItsNeed) {
  for (const DirectChoice choice : built_solvers()) {
    SCOPED_TRACE(name_of(choice));
    System system(on_grid({17}, 0, -1), choice);
    int refusals = 0;
    for (int megabytes = 2;; ++megabytes) {
      ASSERT_LT(megabytes, 400);
      const AddressLimit limit(1e6 * megabytes);
      try {
        EXPECT_LT(system.error({{0.3, 0.2}, {0.1, 0.4}}), 1e-13);
        break;
      } catch (const Error& error) {
        ++refusals;
        ASSERT_EQ(error.flag(), OBR_MEM_FAIL);
        ASSERT_THAT(error.what(), testing::ContainsRegex("needs [0-9]+ MB of address space, but [0-9]+ MB"));
      }
    }
    EXPECT_GT(refusals, 0);
  }
}

TEST_F(ShortOfMemory, OldFactorsAreNotKept) {
  for (const DirectChoice choice : built_solvers()) {
    System system(on_grid({15}, 0, -1), choice);
    const auto back_again = [&] {
      system.factors.renew(false);
      for (const double z : {1, 2}) EXPECT_LT(system.error({z}), 1e-13);
      return system.factors.select(std::vector<Complex>{1});
    };
    {
      const AddressLimit limit(choice == DirectChoice::klu ? 30e6 : 330e6);
      EXPECT_EQ(back_again(), ShiftedFactors::Outcome::factored) << name_of(choice);
    }
    EXPECT_EQ(back_again(), ShiftedFactors::Outcome::kept) << name_of(choice);
  }
}

TEST_F(ShortOfMemory, AClaimWaitsForAnother) {
  const AddressLimit limit(1e9);
  const Memory most{0, 0.6e9};
  std::optional<MemoryClaim> first(std::in_place, most, "one");
  auto second = std::async(std::launch::async, [&] { const MemoryClaim claim(most, "another"); });
  EXPECT_EQ(second.wait_for(std::chrono::milliseconds(50)), std::future_status::timeout);
  first.reset();
  EXPECT_NO_THROW(second.get());
  EXPECT_THROW(MemoryClaim(most * 2, "too much"), Error);
}

}  // namespace
}  // namespace obrechkoff::test
