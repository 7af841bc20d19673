// The exact response of M u'' + (a0 M + a1 K) u' + K u = F h(t) from rest, for h linear between samples.
#pragma once

#include <array>
#include <complex>
#include <stdexcept>
#include <vector>

#include "formats/matrix.hpp"
#include "formats/record.hpp"

extern "C" void dsygvd_(const int* kind, const char* job, const char* triangle, const int* n, double* a,
                        const int* lda, double* b, const int* ldb, double* values, double* work,
                        const int* work_size, int* integer_work, const int* integer_work_size, int* info,
                        std::size_t job_length, std::size_t triangle_length);

namespace obrechkoff::cli {

/// It solves M x = mu K x with x' K x = 1, where mu = 1 / omega^2. This way round the low modes are the
/// accurate ones, and the modes with mu = 0 are the static condensation of the massless degrees of freedom.
class ModalSolution {
 public:
  using Table = std::vector<std::vector<double>>;

  ModalSolution(const formats::Matrix& stiffness, const formats::Matrix& mass)
      : n_(stiffness.rows), shapes_(dense(mass)), mu_(n_) {
    const int n = static_cast<int>(n_), kind = 1, work_size = 1 + 6 * n + 2 * n * n, integer_size = 3 + 5 * n;
    std::vector<double> k = dense(stiffness), work(work_size);
    std::vector<int> integers(integer_size);
    int info = 0;
    dsygvd_(&kind, "V", "L", &n, shapes_.data(), &n, k.data(), &n, mu_.data(), work.data(), &work_size,
            integers.data(), &integer_size, &info, 1, 1);
    if (info != 0) throw std::runtime_error("dsygvd failed");
  }

  /// From the lowest, which is number 0.
  double frequency(std::size_t mode) const { return 1 / std::sqrt(mu_[n_ - 1 - mode]); }

  /// The displacements, or their first or second derivatives, at each sample of h.
  Table response(const std::vector<double>& force, const formats::Record& h, std::array<double, 2> rayleigh,
                 std::size_t derivative = 0) const {
    Table u(h.times.size(), std::vector<double>(n_));
    for (std::size_t mode = 0; mode < n_; ++mode) {
      const double* shape = &shapes_[mode * n_];
      Real share = 0;
      for (std::size_t i = 0; i < n_; ++i) share += static_cast<Real>(shape[i]) * force[i];
      const Real mu = mu_[mode] > 1e-15 * mu_.back() ? mu_[mode] : 0;
      Oscillator q{mu, rayleigh[0] * mu + rayleigh[1]};
      for (std::size_t s = 1; s < u.size(); ++s) {
        q.advance(h.times[s] - h.times[s - 1], h.values[s - 1], h.values[s]);
        const auto amplitude =
            static_cast<double>(share * std::array{q.position, q.velocity, q.acceleration}[derivative]);
        for (std::size_t i = 0; i < n_; ++i) u[s][i] += amplitude * shape[i];
      }
    }
    return u;
  }

 private:
  using Real = long double;

  /// m q'' + c q' + q = h(t)
  struct Oscillator {
    Real m;
    Real c;
    Real position = 0;
    Real velocity = 0;
    Real acceleration = 0;

    // q = h - c h' solves it; the rest is a sum of exp(s t) over the roots of m s^2 + c s + 1.
    void advance(Real dt, Real from, Real to) {
      const Real slope = (to - from) / dt;
      const Real offset = position - (from - c * slope);
      position = to - c * slope;
      if (m == 0) {
        const Real decaying = c > 0 ? offset * std::exp(-dt / c) : 0;
        position += decaying;
        velocity = slope - (c > 0 ? decaying / c : 0);
        acceleration = c > 0 ? decaying / (c * c) : 0;
        return;
      }
      const std::complex<Real> fast = (-c - std::sqrt(std::complex<Real>(c * c - 4 * m))) / (2 * m);
      const std::complex<Real> slow = 1.0L / (m * fast);
      const std::complex<Real> fast_part = (velocity - slope - slow * offset) / (fast - slow);
      const std::complex<Real> a = fast_part * std::exp(fast * dt);
      const std::complex<Real> b = (offset - fast_part) * std::exp(slow * dt);
      position += (a + b).real();
      velocity = slope + (fast * a + slow * b).real();
      acceleration = (fast * fast * a + slow * slow * b).real();
    }
  };

  static std::vector<double> dense(const formats::Matrix& matrix) {
    std::vector<double> values(matrix.rows * matrix.rows);
    for (const formats::Entry& entry : matrix.entries)
      values[entry.column * matrix.rows + entry.row] = entry.value;
    return values;
  }

  std::size_t n_;
  std::vector<double> shapes_;
  std::vector<double> mu_;
};

}  // namespace obrechkoff::cli
