#include "api/integration.hpp"

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>
#include <cmath>
#include <obrechkoff/detail/binding/sparse_layout.hpp>
#include <utility>

#include "api/shortage.hpp"

#if OBRECHKOFF_HAVE_SUNLINSOL_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

namespace harness {

using obrechkoff::detail::compressed_columns;
using obrechkoff::detail::compressed_rows;

std::ostream& operator<<(std::ostream& out, const Variant& variant) {
  constexpr std::array names{"", "Dense", "Band", "Columns", "Rows", "Krylov"};
  constexpr std::array storages{"", "Packed", "Opaque"};
  return out << (variant.method == OBR_TWO_STEP ? "TwoStep" : "Collocation")
             << names[static_cast<std::size_t>(variant.algebra)] << (variant.routines ? "Routines" : "")
             << storages[static_cast<std::size_t>(variant.storage)];
}

Out values_of(N_Vector vector) {
  return {N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector))};
}

void fill(SUNMatrix matrix, const Entries& entries) {
  SUNMatZero(matrix);
  if (SUNMatGetID(matrix) != SUNMATRIX_SPARSE) {
    const bool dense = SUNMatGetID(matrix) == SUNMATRIX_DENSE;
    for (const auto& [i, j, value] : entries)
      (dense ? SM_ELEMENT_D(matrix, i, j) : SM_ELEMENT_B(matrix, i, j)) += value;
    return;
  }
  obrechkoff::detail::make_room(matrix, static_cast<sunindextype>(entries.size()));
  const bool by_rows = SM_SPARSETYPE_S(matrix) == compressed_rows;
  sunindextype place = 0;
  for (int line = 0; line < SM_NP_S(matrix); ++line) {
    for (const auto& [i, j, value] : entries) {
      if ((by_rows ? i : j) != line) continue;
      SM_INDEXVALS_S(matrix)[place] = by_rows ? j : i;
      SM_DATA_S(matrix)[place++] = value;
    }
    SM_INDEXPTRS_S(matrix)[line + 1] = place;
  }
}

// The undamped callbacks are the damped ones with less to do.
struct Integration::Callbacks {
  static Integration& self(void* data) { return *static_cast<Integration*>(data); }

  static int watch(void* data, Callback callback, double t, Out written = {}) {
    return self(data).spy ? self(data).spy(callback, t, written) : 0;
  }

  static int damped_f(double t, N_Vector y, N_Vector v, N_Vector ypp, void* data) {
    const System& system = self(data).system;
    if (const int status = system.f(t, values_of(y), values_of(ypp)); status != 0) return status;
    if (v != nullptr) N_VLinearSum(1, ypp, -system.friction, v, ypp);
    return watch(data, Callback::f, t, values_of(ypp));
  }
  static int f(double t, N_Vector y, N_Vector ypp, void* data) { return damped_f(t, y, nullptr, ypp, data); }

  static int derivatives(double t, N_Vector y, N_Vector v, N_Vector* d, void* data) {
    std::array<Out, 6> out;
    std::transform(d, d + out.size(), out.begin(), values_of);
    self(data).system.derivatives(t, values_of(y), values_of(v), out);
    return watch(data, Callback::derivatives, t, out[3]);
  }

  static int roots(double t, N_Vector y, N_Vector v, double* g, void* data) {
    self(data).roots_(t, values_of(y), values_of(v), {g, 1});
    return watch(data, Callback::roots, t, {g, 1});
  }

  static int damped_jacobian(double t, N_Vector y, N_Vector, N_Vector, SUNMatrix J, SUNMatrix D, void* data,
                             N_Vector, N_Vector, N_Vector) {
    const System& system = self(data).system;
    Entries entries = system.jacobian(values_of(y));
    const int status = watch(data, Callback::jacobian, t, {&entries.front().value, 1});
    fill(J, entries);
    entries.clear();
    for (int i = 0; i < N_VGetLength(y); ++i) entries.push_back({i, i, -system.friction});
    if (D != nullptr) fill(D, entries);
    return status;
  }
  static int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector a, N_Vector b,
                      N_Vector c) {
    return damped_jacobian(t, y, nullptr, fy, J, nullptr, data, a, b, c);
  }

  static int damped_times_setup(double t, N_Vector, N_Vector, N_Vector, void* data) {
    return watch(data, Callback::times_setup, t);
  }
  static int times_setup(double t, N_Vector, N_Vector, void* data) {
    return watch(data, Callback::times_setup, t);
  }

  static int damped_times(N_Vector x, N_Vector xp, N_Vector out, double t, N_Vector y, N_Vector, N_Vector,
                          void* data, N_Vector) {
    const System& system = self(data).system;
    N_VScale(-system.friction, xp, out);
    for (const auto& [i, j, value] : system.jacobian(values_of(y)))
      values_of(out)[i] += value * values_of(x)[j];
    return watch(data, Callback::times, t, values_of(out));
  }
  static int times(N_Vector x, N_Vector out, double t, N_Vector y, N_Vector fy, void* data, N_Vector tmp) {
    return damped_times(x, x, out, t, y, nullptr, fy, data, tmp);
  }

  static int prepare(double t, N_Vector, N_Vector, sunbooleantype, sunbooleantype* current, double,
                     void* data) {
    *current = SUNTRUE;
    return watch(data, Callback::preconditioner_setup, t);
  }
  static int damped_prepare(double t, N_Vector y, N_Vector, N_Vector fy, sunbooleantype reuse,
                            sunbooleantype* current, double gamma, double, void* data) {
    return prepare(t, y, fy, reuse, current, gamma, data);
  }

  // As if J were -I.
  static int precondition(double t, N_Vector, N_Vector, N_Vector r, N_Vector z, double gamma, double, int,
                          void* data) {
    N_VScale(1 / (1 + gamma), r, z);
    return watch(data, Callback::preconditioner, t, values_of(z));
  }
  static int damped_precondition(double t, N_Vector y, N_Vector, N_Vector fy, N_Vector r, N_Vector z,
                                 double gamma, double, double tolerance, int side, void* data) {
    return precondition(t, y, fy, r, z, gamma, tolerance, side, data);
  }

  static int mass(N_Vector x, N_Vector out, double t, void* data) {
    N_VScale(1, x, out);
    return watch(data, Callback::mass, t, values_of(out));
  }

  static N_Vector part(N_Vector w, int index) { return N_VGetSubvector_ManyVector(w, index); }

  static int packed_f(double t, N_Vector w, N_Vector slope, void* data) {
    N_VScale(1, part(w, 1), part(slope, 0));
    return damped_f(t, part(w, 0), part(w, 1), part(slope, 1), data);
  }

  static int packed_roots(double t, N_Vector w, double* g, void* data) {
    return roots(t, part(w, 0), part(w, 1), g, data);
  }

  static int packed_jacobian(double t, N_Vector w, N_Vector, SUNMatrix J, void* data, N_Vector, N_Vector,
                             N_Vector) {
    const System& system = self(data).system;
    const int size = static_cast<int>(system.y0.size());
    Entries entries = system.jacobian(values_of(part(w, 0)));
    const int status = watch(data, Callback::jacobian, t, {&entries.front().value, 1});
    for (Entry& entry : entries) entry.row += size;
    for (int i = 0; i < size; ++i)
      entries.insert(entries.end(), {{i, size + i, 1}, {size + i, size + i, -system.friction}});
    fill(J, entries);
    return status;
  }

  static void report(int flag, const char*, const char* function, char* text, void* data) {
    if (flag != OBR_WARNING) end_shortage();  // The call has failed, and its message needs memory.
    (flag == OBR_WARNING ? self(data).warnings : self(data).errors)
        .push_back(function + (": " + std::string(text)));
  }
};

Integration::Integration(int method, System problem) : system(std::move(problem)), t(system.t0) {
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &context);
#else
  SUNContext_Create(nullptr, &context);
#endif
  y = vector(system.y0);
  v = vector(system.v0);
  scratch_ = vector(system.y0);
  mem = ObrechkoffCreate(method, context);
  ObrechkoffSetUserData(mem, this);
  ObrechkoffSetErrHandlerFn(mem, Callbacks::report, this);
}

Integration::Integration(const Variant& variant, System problem)
    : Integration(variant.method, std::move(problem)) {
  EXPECT_EQ(set_up(variant), OBR_SUCCESS) << testing::PrintToString(errors);
}

Integration::~Integration() {
  ObrechkoffFree(&mem);
  for (const auto& release : releases_) release();
  SUNContext_Free(&context);
}

N_Vector Integration::join(N_Vector positions, N_Vector velocities) {
  std::array parts{positions, velocities};
  N_Vector made = N_VNew_ManyVector(2, parts.data(), context);
  releases_.emplace_back([made] { N_VDestroy(made); });
  return made;
}

void Integration::store(Storage storage) {
  if (storage == Storage::opaque) std::ranges::for_each(std::array{y, v, scratch_}, make_opaque);
  if (storage != Storage::packed || packed_ != nullptr) return;
  packed_ = join(y, v);
  packed_scratch_ = join(scratch_, vector(system.y0));
  watch_clones(packed_);
}

int Integration::init() {
  if (packed_ != nullptr) return ObrechkoffInitPacked(mem, Callbacks::packed_f, system.t0, packed_, 0);
  return system.friction != 0 ? ObrechkoffInitDamped(mem, Callbacks::damped_f, system.t0, y, v)
                              : ObrechkoffInit(mem, Callbacks::f, system.t0, y, v);
}

int Integration::set_up(const Variant& variant) {
  store(variant.storage);
  if (const int flag = init(); flag != OBR_SUCCESS) return flag;
  if (variant.routines && system.derivatives) ObrechkoffSetDerivativesFn(mem, Callbacks::derivatives);
  if (variant.algebra == Algebra::none) return OBR_SUCCESS;
  const bool routines = variant.routines && system.jacobian;
  if (variant.algebra == Algebra::krylov) return use_krylov(routines);

  const int size = static_cast<int>(system.y0.size());
  if (packed_ != nullptr) {
    jacobian = matrix(variant.algebra, 2 * size);
    return ObrechkoffSetPackedJacFn(mem, routines ? Callbacks::packed_jacobian : nullptr, jacobian);
  }
  jacobian =
      matrix(variant.algebra, size, system.jacobian && !routines ? system.jacobian(system.y0) : Entries());
  const int flag = ObrechkoffSetLinearSolver(mem, solver(variant.algebra, jacobian), jacobian);
  if (flag != OBR_SUCCESS || !routines) return flag;
  if (system.friction == 0) return ObrechkoffSetJacFn(mem, Callbacks::jacobian);
  return ObrechkoffSetDampedJacFn(mem, Callbacks::damped_jacobian, matrix(variant.algebra, size));
}

int Integration::use_krylov(bool routines) {
  const int flag = ObrechkoffSetLinearSolver(mem, solver(Algebra::krylov, nullptr), nullptr);
  if (flag != OBR_SUCCESS || !routines) return flag;
  if (system.friction == 0) {
    ObrechkoffSetJacTimes(mem, Callbacks::times_setup, Callbacks::times);
    return ObrechkoffSetPreconditioner(mem, Callbacks::prepare, Callbacks::precondition);
  }
  ObrechkoffSetDampedJacTimes(mem, Callbacks::damped_times_setup, Callbacks::damped_times);
  return ObrechkoffSetDampedPreconditioner(mem, Callbacks::damped_prepare, Callbacks::damped_precondition);
}

int Integration::use_mass_times() { return ObrechkoffSetMassTimes(mem, Callbacks::mass); }

int Integration::set_roots(int count, std::function<void(double, In, In, Out)> g) {
  roots_ = [count, g = std::move(g)](double time, In place, In speed, Out first) {
    g(time, place, speed, {first.data(), static_cast<std::size_t>(count)});
  };
  return packed_ != nullptr ? ObrechkoffRootInitPacked(mem, count, Callbacks::packed_roots)
                            : ObrechkoffRootInit(mem, count, Callbacks::roots);
}

int Integration::restart(decltype(ObrechkoffReset) how) {
  std::ranges::copy(system.y0, values_of(y).begin());
  std::ranges::copy(system.v0, values_of(v).begin());
  t = system.t0;
  return how(mem, t, first(), second());
}

long Integration::count(decltype(ObrechkoffGetNumSteps) counter) const {
  long result = -1;
  EXPECT_EQ(counter(mem, &result), OBR_SUCCESS);
  return result;
}

double Integration::real(decltype(ObrechkoffGetLastStep) getter) const {
  double result = NAN;
  EXPECT_EQ(getter(mem, &result), OBR_SUCCESS);
  return result;
}

double Integration::derivative(double time, int k) {
  return ObrechkoffGetDky(mem, time, k, scratch_) == OBR_SUCCESS ? values_of(scratch_)[0] : NAN;
}

testing::AssertionResult Integration::failed(int flag, int expected, const std::string& words) {
  const std::vector<std::string> messages = std::exchange(errors, {});
  if (flag == expected && messages.size() == 1 && messages[0].find(words) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "flag " << flag << " with " << testing::PrintToString(messages);
}

bool Integration::warned(const std::string& words) const {
  return std::ranges::any_of(warnings,
                             [&](const std::string& text) { return text.find(words) != std::string::npos; });
}

N_Vector Integration::vector(const Values& values) {
  N_Vector made = N_VNew_Serial(static_cast<sunindextype>(values.size()), context);
  std::ranges::copy(values, values_of(made).begin());
  releases_.emplace_back([made] { N_VDestroy(made); });
  return made;
}

SUNMatrix Integration::matrix(Algebra algebra, int size, const Entries& entries) {
  const int width = std::min(1, size - 1);
  const int layout = algebra == Algebra::rows ? compressed_rows : compressed_columns;
  SUNMatrix made = algebra == Algebra::dense  ? SUNDenseMatrix(size, size, context)
                   : algebra == Algebra::band ? SUNBandMatrix(size, width, width, context)
                                              : SUNSparseMatrix(size, size, 1, layout, context);
  fill(made, entries);
  releases_.emplace_back([made] { SUNMatDestroy(made); });
  return made;
}

SUNLinearSolver Integration::solver(Algebra algebra, SUNMatrix on) {
  SUNLinearSolver made = nullptr;
  if (algebra == Algebra::dense) made = SUNLinSol_Dense(y, on, context);
  if (algebra == Algebra::band) made = SUNLinSol_Band(y, on, context);
  if (algebra == Algebra::krylov) made = SUNLinSol_SPGMR(scratch(), SUN_PREC_LEFT, 0, context);
#if OBRECHKOFF_HAVE_SUNLINSOL_KLU
  if (algebra == Algebra::columns || algebra == Algebra::rows) made = SUNLinSol_KLU(y, on, context);
#endif
  releases_.emplace_back([made] { SUNLinSolFree(made); });
  return made;
}

SUNNonlinearSolver Integration::keep(SUNNonlinearSolver solver) {
  releases_.emplace_back([solver] { SUNNonlinSolFree(solver); });
  return solver;
}

}  // namespace harness
