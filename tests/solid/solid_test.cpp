// A solid with a consistent sparse mass under ground motion, through the C API, against the sum of all its
// modes. The dense eigenproblem of solid-8 is slow, so that case runs only on request:
//   test_solid --gtest_also_run_disabled_tests
#include <nvector/nvector_serial.h>
#include <obrechkoff/obrechkoff.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <iostream>
#include <map>
#include <memory>
#include <sundials/sundials_context.hpp>

#include "cli/modal_solution.hpp"
#include "support/files.hpp"
#include "workloads/products.hpp"
#include "workloads/solid_model.hpp"

namespace obrechkoff {
namespace {

using cli::ModalSolution;
using Table = ModalSolution::Table;

constexpr double interval = 0.02;

formats::Matrix entries_of(const bench::SparseMatrix& rows) {
  formats::Matrix matrix;
  matrix.rows = matrix.columns = rows.size();
  for (std::uint32_t column = 0; column < rows.size(); ++column) {
    for (int k = rows.starts[column]; k < rows.starts[column + 1]; ++k)
      matrix.entries.push_back({static_cast<std::uint32_t>(rows.indices[k]), column, rows.values[k]});
  }
  return matrix;
}

SUNMatrix filled(SUNMatrix matrix, const bench::SparseMatrix& rows) {
  std::copy(rows.starts.begin(), rows.starts.end(), SUNSparseMatrix_IndexPointers(matrix));
  std::copy(rows.indices.begin(), rows.indices.end(), SUNSparseMatrix_IndexValues(matrix));
  std::copy(rows.values.begin(), rows.values.end(), SUNSparseMatrix_Data(matrix));
  return matrix;
}

template <class Handle>
auto owned(Handle handle, void (*destroy)(Handle)) {
  return std::unique_ptr<std::remove_pointer_t<Handle>, void (*)(Handle)>(handle, destroy);
}

class ShakenSolid {
 public:
  ShakenSolid(int cells, const std::vector<double>& ground)
      : solid_(bench::assemble_solid(cells)), force_(solid_) {
    solid_.interval = interval;
    formats::Record record;
    solid_.record = record.values = ground;
    for (std::size_t k = 0; k < ground.size(); ++k) record.times.push_back(static_cast<double>(k) * interval);
    const ModalSolution modes(entries_of(solid_.stiffness), entries_of(solid_.mass));
    lowest_frequency = modes.frequency(0);
    exact_ = modes.response(solid_.mass.scaled(-1).times(solid_.direction), record, {solid_.a0, solid_.a1});
  }

  double lowest_frequency = 0;

  // At one step a sample: the largest over all samples and unknowns, relative to the peak.
  double error(int order) {
    const Table computed = integrate(order);
    double largest = 0, peak = 0;
    for (std::size_t sample = 0; sample < exact_.size(); ++sample) {
      for (std::size_t i = 0; i < solid_.size(); ++i) {
        const double difference = std::abs(computed[sample][i] - exact_[sample][i]);
        if (std::isnan(difference)) return difference;
        largest = std::max(largest, difference);
        peak = std::max(peak, std::abs(exact_[sample][i]));
      }
    }
    return largest / peak;
  }

 private:
  static int force(double t, N_Vector u, N_Vector v, N_Vector f, void* self) {
    static_cast<ShakenSolid*>(self)->force_(t, NV_DATA_S(u), NV_DATA_S(v), NV_DATA_S(f));
    return 0;
  }

  static int jacobians(double, N_Vector, N_Vector, N_Vector, SUNMatrix by_position, SUNMatrix by_velocity,
                       void* self, N_Vector, N_Vector, N_Vector) {
    const bench::Structure& solid = static_cast<ShakenSolid*>(self)->solid_;
    filled(by_position, solid.combined(-1, 0));
    filled(by_velocity, solid.combined(-solid.a1, -solid.a0));
    return 0;
  }

  Table integrate(int order) {
    sundials::Context context;
    const auto size = static_cast<sunindextype>(solid_.size());
    const auto sparse = [&](const bench::SparseMatrix& rows) {
      return owned(filled(SUNSparseMatrix(size, size, rows.starts.back(), CSR_MAT, context), rows),
                   SUNMatDestroy);
    };
    std::vector<double> displacements(size), velocities(size);
    const auto u = owned(N_VMake_Serial(size, displacements.data(), context), N_VDestroy);
    const auto v = owned(N_VMake_Serial(size, velocities.data(), context), N_VDestroy);
    const auto jacobian = sparse(solid_.stiffness), damping = sparse(solid_.stiffness);
    const auto integrator = owned(
        ObrechkoffCreate(OBR_COLLOCATION, context), +[](ObrechkoffMem mem) { ObrechkoffFree(&mem); });
    ObrechkoffMem memory = integrator.get();
    const auto check = [](int flag) {
      if (flag < 0) throw std::runtime_error("flag " + std::to_string(flag));
    };
    check(ObrechkoffInitDamped(memory, force, 0, u.get(), v.get()));
    check(ObrechkoffSetUserData(memory, this));
    check(ObrechkoffSetMassMatrix(memory, sparse(solid_.mass).get()));
    check(ObrechkoffSetLinearSolver(memory, nullptr, jacobian.get()));
    check(ObrechkoffSetDampedJacFn(memory, jacobians, damping.get()));
    check(ObrechkoffSetLinear(memory));
    check(ObrechkoffSetOrder(memory, order));
    check(ObrechkoffSetFixedStep(memory, interval));

    Table history{displacements};
    while (history.size() < exact_.size()) {
      double corner = static_cast<double>(history.size()) * interval;
      check(ObrechkoffSetStopTime(memory, corner));
      check(ObrechkoffEvolve(memory, corner, u.get(), v.get(), &corner, OBR_NORMAL));
      history.push_back(displacements);
    }
    return history;
  }

  bench::Structure solid_;
  bench::StructuralForce force_;
  Table exact_;
};

// The error of each order is that of the formula, given to one digit, which is within a factor of 1.5. Above
// that, the solves have lost accuracy; below it, the order is not the one asked for.
void expect_errors(ShakenSolid& solid, const std::map<int, double>& errors) {
  constexpr double one_digit = 1.5;
  constexpr double rounding =
      1e-10;  // order 16 loses four digits in a solve, and there are hundreds of steps
  for (const auto& [order, expected] : errors) {
    const double error = solid.error(order);
    std::cout << "order " << order << ": error " << error << '\n';
    EXPECT_LT(error, expected * one_digit + rounding) << "order " << order;
    EXPECT_GT(error, expected / one_digit) << "order " << order;
  }
}

std::vector<double> five_seconds_of_el_centro() {
  const auto text = formats::Text::load(shared_file("ground-motion/elcentro_1940_ns_si.dat"), {});
  std::vector<double> ground = formats::read_record(text, {}).values;
  ground.resize(251);
  return ground;
}

TEST(Solid, FollowsItsModesUnderAChirp) {
  // It rises to 100 rad/s, through the lowest modes.
  std::vector<double> ground(51);
  for (std::size_t k = 0; k < ground.size(); ++k)
    ground[k] = std::sin(50 * std::pow(static_cast<double>(k) * interval, 2));
  ShakenSolid solid(4, ground);
  expect_errors(solid, {{4, 1e-3}, {8, 2e-6}, {12, 3e-8}, {16, 3e-10}});
}

TEST(Solid, FollowsItsModesUnderElCentro) {
  SKIP_WITHOUT_SHARED_DATA();
  ShakenSolid solid(4, five_seconds_of_el_centro());
  expect_errors(solid, {{4, 5e-4}, {8, 3e-7}, {12, 5e-9}, {16, 4e-11}});
}

TEST(Solid, DISABLED_FollowsItsModesUnderElCentroOnAFinerMesh) {
  SKIP_WITHOUT_SHARED_DATA();
  ShakenSolid solid(8, five_seconds_of_el_centro());
  EXPECT_NEAR(solid.lowest_frequency, 6.19, 0.005);
  expect_errors(solid, {{4, 4e-4}, {8, 1e-6}, {12, 2e-8}, {16, 2e-9}});
}

}  // namespace
}  // namespace obrechkoff
