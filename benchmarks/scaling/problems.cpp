#include "scaling/problems.hpp"

#include <numbers>
#include <obrechkoff/sundials.hpp>

#include "ours/c_integrator.hpp"
#include "ours/cpp_api.hpp"

namespace bench {
namespace {

using std::numbers::pi;

obrechkoff::Method cpp_method(int method) {
  return method == OBR_TWO_STEP ? obrechkoff::Method::two_step : obrechkoff::Method::collocation;
}

Workload at_rest(std::vector<double> start, double end) {
  const std::size_t size = start.size();
  return {.y0 = std::move(start), .yp0 = std::vector<double>(size), .end = end};
}

Workload lattice_until(double end, std::size_t size) {
  Workload workload = at_rest(lattice_start(size), end);
  workload.force = Lattice{};
  workload.frequency = lattice_frequency;
  return workload;
}

// The library finds the values of the Jacobian by coloured differences.
Matrix ring_pattern(std::size_t size) {
  SparseMatrix pattern;
  for (std::size_t i = 0; i < size; ++i) {
    std::array columns{(i + size - 1) % size, i, (i + 1) % size};
    std::ranges::sort(columns);
    for (const std::size_t column : columns) pattern.add(column, 1);
    pattern.end_row();
  }
  return sparse_matrix(pattern);
}

template <class Force>
std::vector<double> run_ring(const Force& force, const Workload& workload, int method, bool newton,
                             long steps, int threads) {
  CountedForce<Force> counted{force, workload.size()};
  CIntegrator integrator(method, workload, threads);
  integrator.init(counted);
  integrator.configure(workload.frequency > 0 ? 1 : 0, {.steps = steps}, workload.end);
  if (newton) integrator.use_klu(ring_pattern(workload.size()));
  return integrator.finish();
}

// A ring with frequencies from 1 to 2000.
struct Chain {
  void operator()(double /*t*/, std::span<const double> y, std::span<double> ypp) const {
    around_ring(y, ypp, [](double left, double u, double right) {
      return 1e6 * ((left - u) + (right - u)) - u - u * u * u;
    });
  }
};

// The unit square, held at its edge, whose tension along each grid line is 1 + slope^2.
struct Membrane {
  std::size_t side;

  void operator()(auto /*t*/, auto y, auto ypp) const {
    using Scalar = ScalarOf<decltype(ypp)>;
    const auto cells = static_cast<double>(side + 1);
    const Scalar edge(0.0);
    for (std::size_t row = 0, i = 0; row < side; ++row) {
      for (std::size_t column = 0; column < side; ++column, ++i) {
        const auto pull = [&](const Scalar& neighbour) -> Scalar {
          const Scalar slope = cells * (neighbour - y[i]);
          return slope + slope * slope * slope;
        };
        ypp[i] = cells * (pull(column > 0 ? y[i - 1] : edge) + pull(column + 1 < side ? y[i + 1] : edge) +
                          pull(row > 0 ? y[i - side] : edge) + pull(row + 1 < side ? y[i + side] : edge));
      }
    }
  }
};

}  // namespace

Job lattice_job(std::size_t size, int method, Interface interface) {
  return [=, workload = lattice_until(lattice_end, size)](int threads) {
    if (interface == Interface::cpp) {
      return run_cpp_api(workload, cpp_method(method), 1, {.steps = lattice_steps}).values;
    }
    if (interface == Interface::attach) {
      CIntegrator integrator(method, workload, threads);
      integrator.check(
          obrechkoff::attach(integrator.memory(), Lattice{}, 0.0, integrator.y(), integrator.yp()));
      integrator.configure(1, {.steps = lattice_steps}, workload.end);
      return integrator.finish();
    }
    return run_ring(Lattice{}, workload, method, interface == Interface::c_newton, lattice_steps, threads);
  };
}

Job accurate_lattice_job(std::size_t size, int method) {
  const Setting setting = method == OBR_TWO_STEP
                              ? Setting{.steps = 243, .iteration_tolerance = 1e-12}
                              : Setting{.steps = 74, .iteration_tolerance = 1e-12, .order = 16};
  return [=, workload = lattice_until(20, size)](int /*threads*/) {
    return run_cpp_api(workload, cpp_method(method), 3, setting).values;
  };
}

// Light bodies on circular orbits about a unit mass, spread so that none comes near another.
Job bodies_job(std::size_t bodies, int method) {
  std::vector<double> masses(bodies, 1e-9);
  masses[0] = 1;
  Workload workload = at_rest({0, 0, 0}, 4 * pi);
  for (std::size_t k = 1; k < bodies; ++k) {
    const auto index = static_cast<double>(k);
    const double radius = 1 + 0.05 * index, speed = 1 / std::sqrt(radius);
    const double angle = 2 * pi * std::numbers::phi * index, tilt = 0.1 * std::sin(index);
    const double across = speed * std::cos(tilt);
    workload.y0.insert(workload.y0.end(), {radius * std::cos(angle), radius * std::sin(angle), 0});
    workload.yp0.insert(workload.yp0.end(),
                        {-across * std::sin(angle), across * std::cos(angle), speed * std::sin(tilt)});
  }
  return [=](int /*threads*/) {
    return run_cpp_api(masses, workload, cpp_method(method), {.steps = 50}).values;
  };
}

Job membrane_job(std::size_t side) {
  const auto arch = [side](std::size_t k) {
    return std::sin(pi * static_cast<double>(k + 1) / static_cast<double>(side + 1));
  };
  std::vector<double> start(side * side);
  for (std::size_t i = 0; i < start.size(); ++i) start[i] = 0.02 * arch(i / side) * arch(i % side);
  return [side, workload = at_rest(start, 0.5)](int threads) {
    const Membrane force{side};
    CIntegrator integrator(OBR_COLLOCATION, workload, threads);
    integrator.check(obrechkoff::attach(integrator.memory(), force, 0.0, integrator.y(), integrator.yp()));
    integrator.configure(0, {.steps = 10}, workload.end);
    integrator.use_klu(Matrix(obrechkoff::jacobian_matrix(force, 0.0, integrator.y())));
    return integrator.finish();
  };
}

Job chain_job(std::size_t size) {
  std::vector<double> start(size);
  for (std::size_t i = 0; i < size; ++i) {
    start[i] = 0.5 * std::sin(2 * pi * static_cast<double>(i % chain_wavelength) / chain_wavelength);
  }
  return [workload = at_rest(start, 1)](int threads) {
    return run_ring(Chain{}, workload, OBR_COLLOCATION, true, 10, threads);
  };
}

}  // namespace bench
