// Saving and restoring in the C++ API, and the parts of the format.

#include <obrechkoff/obrechkoff.hpp>

#include "saving/forgery.hpp"
#include "support/files.hpp"

namespace obrechkoff {
namespace {

using Solver = Integrator<std::array<double, 2>>;
using testing::HasSubstr;
using testing::ThrowsMessage;

const auto kepler = [](auto, auto y, auto ypp) {
  const auto pull = -pow(y[0] * y[0] + y[1] * y[1], -1.5);
  ypp[0] = pull * y[0];
  ypp[1] = pull * y[1];
};

Solver orbit(Method method, double step = 0) {
  Solver solver(kepler, 0.0, {0.4, 0}, {0, 2}, {.method = method, .rtol = 1e-11, .step = step});
  solver.set_roots(1, [](double, auto y, auto, auto g) { g[0] = y[0] + 1; });
  return solver;
}

TEST(Stream, ARunGoesOnToTheBit) {
  for (const Method method : {Method::two_step, Method::collocation}) {
    for (const double step : {0.0, 0.03}) {
      Solver unbroken = orbit(method, step), broken = orbit(method, step);
      for (int turn = 1; turn < 100; ++turn) {
        std::stringstream stream;
        broken.save(stream);
        stream << "what follows";
        broken = orbit(method, step);
        broken.load(stream);
        ASSERT_EQ(stream.get(), 'w');
        ASSERT_EQ(broken.position(), unbroken.position());
        ASSERT_EQ(broken.evolve(0.17 * turn), unbroken.evolve(0.17 * turn));
        ASSERT_EQ(broken.time(), unbroken.time());
        ASSERT_EQ(broken.velocity(), unbroken.velocity()) << "turn " << turn;
      }
      EXPECT_EQ(broken.statistics().rhs_evaluations, unbroken.statistics().rhs_evaluations);
    }
  }
}

TEST(Stream, FailuresThrowAndLeaveTheIntegrator) {
  Solver solver = orbit(Method::two_step);
  std::ostringstream saved;
  solver.save(saved);
  solver.evolve(1);
  const auto load = [&](const std::string& bytes) {
    return [&solver, bytes] {
      std::istringstream in(bytes);
      solver.load(in);
    };
  };
  EXPECT_THAT(load(""), ThrowsMessage<Error>(HasSubstr("truncated")));
  EXPECT_THAT(load(saved.str().substr(0, 100)), ThrowsMessage<Error>(HasSubstr("truncated")));
  EXPECT_THAT(load(saved.str().replace(22, 1, "\x7f")), ThrowsMessage<Error>(HasSubstr("truncated")));
  EXPECT_THAT(load(with_word(saved.str(), 4, 64)), ThrowsMessage<Error>(HasSubstr("binary digits")));
  EXPECT_EQ(solver.time(), 1);
  std::ofstream unopened;
  EXPECT_THAT([&] { solver.save(unopened); }, ThrowsMessage<Error>(HasSubstr("could not be written")));
}

// A device that holds these bytes and no more.
struct Device : std::streambuf {
  Device(std::string& bytes, std::size_t count) {
    setp(bytes.data(), bytes.data() + count);
    setg(bytes.data(), bytes.data(), bytes.data() + count);
  }
};

struct BrokenDevice : Device {
  using Device::Device;
  int_type underflow() override { throw std::ios::failure("a read error"); }
};

std::string state_of(const Solver& solver) {
  std::ostringstream out;
  solver.save(out);
  return out.str();
}

TEST(Stream, MayFailAtEachByte) {
  for (const Method method : {Method::two_step, Method::collocation}) {
    Solver solver = orbit(method), twin = orbit(method);
    solver.evolve(0.5);
    twin.evolve(0.5);
    std::string own = state_of(solver), other = state_of(orbit(method));
    for (std::size_t count = 0; count < own.size(); ++count) {
      Device device(own, count);
      std::ostream out(&device);
      ASSERT_THAT([&] { solver.save(out); }, ThrowsMessage<Error>(HasSubstr("could not be written")))
          << count;
    }
    for (std::size_t count = 0; count < other.size(); ++count) {
      Device device(other, count);
      std::istream in(&device);
      ASSERT_THAT([&] { solver.load(in); }, ThrowsMessage<Error>(HasSubstr("truncated"))) << count;
      BrokenDevice broken(other, count);
      in.rdbuf(&broken);
      ASSERT_THAT([&] { solver.load(in); }, ThrowsMessage<Error>(HasSubstr("cannot be read"))) << count;
    }
    EXPECT_EQ(solver.evolve(3), twin.evolve(3));
    EXPECT_EQ(state_of(solver), state_of(twin));
  }
}

// This file must never be written anew. It is the orbit after its first root.
TEST(Version1, AStateOfTheCppApiOpens) {
  Solver solver = orbit(Method::collocation);
  std::ifstream in(OBRECHKOFF_STORED "lanes.state", std::ios::binary);
  solver.load(in);
  EXPECT_NEAR(solver.position()[0], -1, 1e-12);
  EXPECT_EQ(solver.evolve(2 * std::numbers::pi), Status::root);
  EXPECT_EQ(solver.evolve(2 * std::numbers::pi), Status::success);
  EXPECT_NEAR(solver.position()[1], 0, 1e-9);
}

TEST(Checksum, IsCrc32) {
  const auto crc = [](std::string_view text) {
    return detail::Checksum().add(std::as_bytes(std::span(text))).value();
  };
  EXPECT_EQ(crc("123456789"), 0xcbf43926);  // The check value of the standard.
  EXPECT_EQ(crc("The quick brown fox jumps over the lazy dog"), 0x414fa339);
}

template <class Real>
void expect_round_trips() {
  for (Real x :
       {Real(1) / 3, Real(-2e30) / 7, Real(1e-30) / 11, std::numeric_limits<Real>::infinity(), Real(0)}) {
    std::string bytes;
    detail::Archive([&](detail::Bytes part) { bytes += detail::text_of(part); })(x);
    Real back = 5;
    detail::Archive reader{std::as_bytes(std::span(bytes))};
    reader(back);
    EXPECT_EQ(back, x);
  }
}

TEST(Archive, KeepsEveryBitOfOtherRealTypes) {
  expect_round_trips<float>();
  expect_round_trips<long double>();
}

}  // namespace
}  // namespace obrechkoff
