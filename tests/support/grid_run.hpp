// M y'' = J y + D y' on a grid, through the C API with CSR matrices of this process's rows. All three are
// combinations of I and L, so a mode of L decays in closed form.
#pragma once

#include <obrechkoff/obrechkoff.h>

#include <array>
#include <cstdio>
#include <functional>
#include <obrechkoff/detail/binding/sparse_layout.hpp>
#include <string>

#include "sundials/vectors/vectors.hpp"
#include "support/allocations.hpp"
#include "support/grid.hpp"

namespace obrechkoff::test {

class GridRun {
 public:
  using Values = fixtures::Values;
  using Term = std::array<double, 2>;  // The factors of I and L.

  // The diagonal of M does not strictly dominate, as in a consistent mass.
  static constexpr Term mass{1.2, -0.1};
  static constexpr Term stiffness{0, -25};
  static constexpr Term damping{-0.2, -0.05};
  static constexpr double step = 0.02;

  struct {
    Term mass, stiffness, damping;
  } terms{mass, stiffness, damping};

  Grid grid;
  int first;
  int count;
  fixtures::Session session;
  N_Vector y;
  N_Vector v;
  ObrechkoffMem mem;
  double t = 0;
  std::string messages;

  // A factor on each equation, which leaves the solution as it is but not the symmetry.
  std::function<double(int)> scale = [](int) { return 1.0; };
  std::function<Values(const Values&)> gather = [](const Values& part) { return part; };
  std::function<int(double)> force_status = [](double) { return 0; };
  std::function<int(SUNMatrix)> after_jacobian = [](SUNMatrix) { return 0; };

  GridRun(Grid cube, int first_row, int rows, const fixtures::MakeVector& make)
      : grid(cube),
        first(first_row),
        count(rows),
        y(make(session, rows)),
        v(session.clone(y)),
        mem(session.integrator(OBR_COLLOCATION)) {
    fixtures::assign(y, exact(0));
    N_VConst(0, v);
    const auto keep = [](int flag, const char*, const char*, char* text, void* kept) {
      if (flag < 0) *static_cast<std::string*>(kept) += text;
    };
    ObrechkoffSetErrHandlerFn(mem, keep, &messages);
    ObrechkoffInitDamped(mem, force, 0, y, v);
    ObrechkoffSetUserData(mem, this);
    ObrechkoffSetOrder(mem, 8);
    ObrechkoffSetFixedStep(mem, step);
  }
  explicit GridRun(Grid cube) : GridRun(cube, 0, cube.size(), fixtures::make_serial) {}

  // Null without rows.
  SUNMatrix matrix(const Term& term) {
    if (count == 0) return nullptr;
    SUNMatrix made = SUNSparseMatrix(count, grid.size(), 7 * count, detail::compressed_rows, session);
    session.at_end([made] { SUNMatDestroy(made); });
    fill(made, term);
    return made;
  }

  int attach() {
    int flag = ObrechkoffSetMassMatrix(mem, matrix(terms.mass));
    if (flag == 0) flag = ObrechkoffSetLinearSolver(mem, nullptr, matrix(terms.stiffness));
    return flag == 0 ? ObrechkoffSetDampedJacFn(mem, jacobian, matrix(terms.damping)) : flag;
  }

  int evolve(double until) { return ObrechkoffEvolve(mem, until, y, v, &t, OBR_NORMAL); }
  [[nodiscard]] double error() const { return fixtures::distance(fixtures::values_of(y), exact(t)); }

  [[nodiscard]] long counted(int (*get)(ObrechkoffMem, long*)) const {
    long value = -1;
    get(mem, &value);
    return value;
  }

  [[nodiscard]] std::string statistics() const {
    std::string text(2000, '\0');
    FILE* file = fmemopen(text.data(), text.size(), "w");
    ObrechkoffPrintAllStats(mem, file, SUN_OUTPUTFORMAT_TABLE);
    std::fclose(file);
    return text.substr(0, text.find('\0'));
  }

 private:
  [[nodiscard]] Values exact(double time) const {
    const auto modal = [&](const Term& term) { return term[0] + term[1] * grid.eigenvalue(); };
    const double decay = -modal(terms.damping) / modal(terms.mass) / 2;
    const double omega = std::sqrt(-modal(terms.stiffness) / modal(terms.mass) - decay * decay);
    Values values(count);
    for (int i = 0; i < count; ++i) {
      values[i] = grid.mode(first + i) * std::exp(-decay * time) *
                  (std::cos(omega * time) + decay / omega * std::sin(omega * time));
    }
    return values;
  }

  void fill(SUNMatrix to, const Term& term) const {
    sunindextype p = 0;
    for (int i = 0; i < count; ++i) {
      for (const auto& [column, value] : grid.row(first + i, term[0], term[1])) {
        SM_INDEXVALS_S(to)[p] = column;
        SM_DATA_S(to)[p++] = scale(first + i) * value;
      }
      SM_INDEXPTRS_S(to)[i + 1] = p;
    }
  }

  static int force(double time, N_Vector position, N_Vector velocity, N_Vector out, void* data) {
    const AllocationFaults::Pause pause;
    const auto& run = *static_cast<GridRun*>(data);
    Values f(run.count);
    for (const auto& [vector, term] :
         {std::pair(position, run.terms.stiffness), std::pair(velocity, run.terms.damping)}) {
      const Values all = run.gather(fixtures::values_of(vector));
      for (int i = 0; i < run.count; ++i) {
        const double factor = run.scale(run.first + i);
        for (const auto& [column, value] : run.grid.row(run.first + i, term[0], term[1]))
          f[i] += factor * value * all[column];
      }
    }
    fixtures::assign(out, f);
    return run.force_status(time);
  }

  static int jacobian(double, N_Vector, N_Vector, N_Vector, SUNMatrix j, SUNMatrix d, void* data, N_Vector,
                      N_Vector, N_Vector) {
    const AllocationFaults::Pause pause;
    const auto& run = *static_cast<GridRun*>(data);
    run.fill(j, run.terms.stiffness);
    run.fill(d, run.terms.damping);
    return run.after_jacobian(j);
  }
};

}  // namespace obrechkoff::test
