#include "models/vibration.hpp"

#include <fmt/core.h>
#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <obrechkoff/error.hpp>
#include <utility>

namespace obrechkoff::models {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// With fewer entries in K, waking the threads takes longer than the force.
constexpr std::size_t least_threaded_entries = 100'000;

void fill(SUNMatrix matrix, const SparseRows& rows, double factor) {
  std::copy(rows.starts.begin(), rows.starts.end(), SUNSparseMatrix_IndexPointers(matrix));
  std::copy(rows.columns.begin(), rows.columns.end(), SUNSparseMatrix_IndexValues(matrix));
  std::transform(rows.values.begin(), rows.values.end(), SUNSparseMatrix_Data(matrix),
                 [factor](double value) { return factor * value; });
}

std::span<double> values_of(N_Vector vector) {
  return {N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector))};
}

/// The integrator measures errors in this norm. Against the largest entry, a motion that is local to a few
/// of n unknowns would get sqrt(n) times the tolerance.
double root_mean_square(std::span<const double> values) {
  const double largest = std::abs(values[largest_at(values)]);
  if (largest == 0) return 0;
  double sum = 0;
  for (const double value : values) sum += (value / largest) * (value / largest);
  return largest * std::sqrt(sum / static_cast<double>(values.size()));
}

/// A bound on the noise that the rounding of t adds to a load, as error control sees it: a piece far shorter
/// than the others is held to a tighter tolerance.
double rounding_of_time(const Load::Piece& piece, const formats::Record& record) {
  if (piece.slope == 0) return 0;
  const double length = piece.end - piece.start;
  return 100 * epsilon * std::abs(piece.start) / length * std::max(1.0, record.mean_spacing() / length);
}

/// The response to a load that rises to its peak within one sample.
double size_of_response(const Structure& structure, const Load& load, double duration) {
  const std::vector<double>& times = load.record.times;
  const std::size_t peak = load.peak_sample();
  double rise = duration;
  if (peak > 0) rise = std::min(rise, times[peak] - times[peak - 1]);
  if (peak + 1 < times.size()) rise = std::min(rise, times[peak + 1] - times[peak]);
  const std::vector<double> rest(structure.order());
  const Excitation ramp{{{"", load.shape, {{0, rise}, {0, load.record.values[peak]}, ""}}}, rest, rest};
  Vibration trial(structure, ramp, {.end = rise, .step = rise});
  trial.step(rise);
  return root_mean_square(trial.at(Response::displacement, trial.time()));
}

/// A low estimate of the size of the motion to come. Without one, a start from rest would be resolved
/// relative to its own first tremor.
double size_at_start(const Structure& structure, const Excitation& excitation, double duration) {
  const std::vector<double>& v = excitation.velocity;
  // Rayleigh's quotient gives the frequency at which the initial velocity turns into displacement.
  const double swing = std::sqrt(structure.mass.quadratic_form(v) / structure.stiffness.quadratic_form(v));
  double size = std::max(root_mean_square(excitation.displacement),
                         root_mean_square(v) * (swing < duration ? swing : duration));
  for (const Load& load : excitation.loads)
    size = std::max(size, size_of_response(structure, load, duration));
  return size > 0 ? size : 1;  // nothing moves
}

}  // namespace

Vibration::Vibration(const Structure& structure, const Excitation& excitation, const Settings& settings)
    : structure_(structure),
      excitation_(excitation),
      settings_(settings),
      time_(settings.start),
      corner_(settings.start),
      context_(new_context()),
      displacement_(make_vector(excitation.displacement)),
      velocity_(make_vector(excitation.velocity)),
      acceleration_(make_vector(excitation.displacement)),
      output_(make_vector(excitation.displacement)),
      stiffness_jacobian_(make_matrix(structure.stiffness)),
      damping_jacobian_(make_matrix(structure.damping)),
      memory_(new_integrator(OBR_COLLOCATION, context_)) {
  ObrechkoffMem memory = memory_.get();
  check(ObrechkoffSetErrHandlerFn(memory, note_message, this));
  check(ObrechkoffInitDamped(memory, force, time_, displacement_.get(), velocity_.get()));
  check(ObrechkoffSetUserData(memory, this));
  check(ObrechkoffSetMassMatrix(memory, make_matrix(structure.mass).get()));
  check(ObrechkoffSetLinearSolver(memory, nullptr, stiffness_jacobian_.get()));
  check(ObrechkoffSetDampedJacFn(memory, jacobians, damping_jacobian_.get()));
  check(ObrechkoffSetLinear(memory));
  // Where there is no mass, the derivatives are only those of the step's polynomial.
  const bool needs_highest = settings.derivatives && settings.step == 0 && structure.mass.has_empty_row();
  check(ObrechkoffSetOrder(memory, settings.order == 0 && needs_highest ? 16 : settings.order));
  if (settings.spectral_radius) check(ObrechkoffSetSpectralRadius(memory, *settings.spectral_radius));
  if (settings.step == 0) size_ = size_at_start(structure, excitation, settings.end - settings.start);
}

void Vibration::step(double stop) {
  accelerated_at_.reset();
  if (at_corner()) turn_corner(stop);
  if (settings_.step == 0) {
    size_ = std::max(size_, root_mean_square(values_of(displacement_.get())));
    check(ObrechkoffSStolerances(memory_.get(), settings_.tolerance, settings_.tolerance * size_));
  }
  double reached = 0;
  const int flag = ObrechkoffEvolve(memory_.get(), corner_ - origin_, displacement_.get(), velocity_.get(),
                                    &reached, OBR_ONE_STEP);
  if (flag == OBR_LSETUP_FAIL && time_ == settings_.start) {
    throw Error(OBR_ILL_INPUT,
                "the equations are singular: some part of the structure has neither mass nor support");
  }
  check(flag);
  time_ = flag == OBR_TSTOP_RETURN ? corner_ : std::min(origin_ + reached, std::nextafter(corner_, time_));
}

void Vibration::turn_corner(double stop) {
  // Two records may name the same time with different rounding.
  const auto just_after = [](double t) { return t + 64 * epsilon * std::abs(t); };
  double origin = 0;
  corner_ = stop;
  pieces_.clear();
  for (const Load& load : excitation_.loads) {
    const Load::Piece& piece = pieces_.emplace_back(load.piece_after(just_after(time_)));
    if (just_after(piece.end) < corner_) corner_ = piece.end;
    if (rounding_of_time(piece, load.record) > settings_.tolerance) origin = time_;
  }
  if (std::exchange(origin_, origin) != origin) {
    check(ObrechkoffReset(memory_.get(), time_ - origin_, displacement_.get(), velocity_.get()));
  }
  for (Load::Piece& piece : pieces_) piece.start -= origin_;
  check(ObrechkoffSetStopTime(memory_.get(), corner_ - origin_));
  // The first size that is factored should be one that recurs.
  const double length = corner_ - time_;
  if (settings_.step == 0 && time_ == settings_.start && !excitation_.loads.empty()) first_step_ = length;
  // Equal steps up to the corner share one factorisation; a short last one would need two more.
  if (settings_.step != 0) fixed_step_ = length / std::ceil(length / settings_.step * (1 - 1e-9));
  set_steps();
}

void Vibration::set_steps() const {
  check(ObrechkoffSetInitStep(memory_.get(), first_step_));
  check(ObrechkoffSetFixedStep(memory_.get(), fixed_step_));
}

void Vibration::transfer(detail::Archive& archive) {
  ObrechkoffMem memory = memory_.get();
  sunindextype size = 0;
  if (!archive.reading()) check(ObrechkoffBufSize(memory, &size));
  std::string saved(static_cast<std::size_t>(size), '\0');
  if (!archive.reading()) check(ObrechkoffBufPack(memory, saved.data(), size));
  archive(saved, time_, corner_, origin_, size_, first_step_, fixed_step_);
  archive.expect(settings_.start <= time_ && time_ <= corner_ && corner_ <= settings_.end);
  pieces_.resize(excitation_.loads.size());
  for (Load::Piece& piece : pieces_) archive(piece.start, piece.end, piece.value, piece.slope);
  if (!archive.reading()) return;
  set_steps();
  check(ObrechkoffBufUnpack(memory, saved.data(), static_cast<sunindextype>(saved.size())));
  archive.expect(std::abs(origin_ + clock_at(time_) - time_) <=
                 4 * epsilon * (std::abs(origin_) + std::abs(time_)));
  // Only the integrator's stop ends a piece, so it must be this corner.
  if (!at_corner()) check(ObrechkoffSetStopTime(memory, corner_ - origin_));
  differentiate(time_, 0, displacement_);
  differentiate(time_, 1, velocity_);
}

void Vibration::restart(double time, std::span<const double> u, std::span<const double> v, double step) {
  std::copy(u.begin(), u.end(), values_of(displacement_.get()).begin());
  std::copy(v.begin(), v.end(), values_of(velocity_.get()).begin());
  time_ = corner_ = time;
  origin_ = 0;
  settings_.step = step;
  check(ObrechkoffReset(memory_.get(), time, displacement_.get(), velocity_.get()));
}

// The integrator's own time at the end of the step has more digits than the difference would.
double Vibration::clock_at(double time) const {
  double clock = time - origin_;
  if (time == time_) check(ObrechkoffGetCurrentTime(memory_.get(), &clock));
  return clock;
}

void Vibration::differentiate(double time, int order, const detail::Owned<N_Vector>& out) const {
  check(ObrechkoffGetDky(memory_.get(), clock_at(time), order, out.get()));
}

std::span<const double> Vibration::at(Response response, double time) {
  const std::span<double> output = values_of(output_.get());
  if (response == Response::displacement || response == Response::velocity) {
    const bool velocity = response == Response::velocity;
    if (time == settings_.start) return velocity ? excitation_.velocity : excitation_.displacement;
    if (time == time_) return values_of((velocity ? velocity_ : displacement_).get());
    differentiate(time, velocity ? 1 : 0, output_);
    return output;
  }
  if (accelerated_at_ != time) find_acceleration(time);
  if (response == Response::acceleration) return values_of(acceleration_.get());
  std::ranges::copy(values_of(acceleration_.get()), output.begin());
  for (std::size_t load = 0; load < excitation_.loads.size(); ++load) {
    const std::vector<double>& ground = excitation_.loads[load].ground;
    const double factor = pieces_[load](clock_at(time));
    for (std::size_t i = 0; i < ground.size(); ++i) output[i] += factor * ground[i];
  }
  return output;
}

void Vibration::gather(const std::vector<Column>& columns, double time, std::vector<double>& row) {
  std::span<const double> values;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (i == 0 || columns[i].response != columns[i - 1].response) values = at(columns[i].response, time);
    row.push_back(values[columns[i].dof]);
  }
}

// A load that sets in at once accelerates every mode, also those that move too little for a step to resolve.
void Vibration::find_acceleration(double time) {
  constexpr double instant = 1e-7;  // Of the step.
  const auto is_zero = [](double x) { return x == 0; };
  const bool from_rest = time == settings_.start && std::ranges::all_of(excitation_.displacement, is_zero) &&
                         std::ranges::all_of(excitation_.velocity, is_zero);
  const double moment = time + instant * (time_ - time);
  if (from_rest && moment > time) {
    Vibration onset(structure_, excitation_, {.start = time, .end = moment, .step = moment - time});
    onset.step(moment);
    onset.differentiate(time, 2, acceleration_);
  } else {
    differentiate(time, 2, acceleration_);
  }
  accelerated_at_ = time;
}

Vibration::Counts Vibration::counts() const {
  Counts counts;
  check(ObrechkoffGetNumSteps(memory_.get(), &counts.steps));
  check(ObrechkoffGetNumErrTestFails(memory_.get(), &counts.rejections));
  check(ObrechkoffGetNumRhsEvals(memory_.get(), &counts.force_calls));
  check(ObrechkoffGetNumLinSolvSetups(memory_.get(), &counts.factorisations));
  return counts;
}

int Vibration::force(double t, N_Vector u, N_Vector v, N_Vector out, void* self) {
  const Vibration& vibration = *static_cast<const Vibration*>(self);
  const Structure& structure = vibration.structure_;
  const double* displacement = N_VGetArrayPointer(u);
  const double* velocity = N_VGetArrayPointer(v);
  const std::span<double> f = values_of(out);
  const auto restore = [&](std::size_t i) {
    f[i] = -structure.stiffness.row_times(i, displacement) - structure.damping.row_times(i, velocity);
  };
  if (structure.stiffness.values.size() < least_threaded_entries) {
    for (std::size_t i = 0; i < f.size(); ++i) restore(i);
  } else {
#pragma omp parallel for schedule(static)
    for (std::size_t i = 0; i < f.size(); ++i) restore(i);
  }
  for (std::size_t load = 0; load < vibration.pieces_.size(); ++load) {
    const double factor = vibration.pieces_[load](t);
    const std::vector<double>& shape = vibration.excitation_.loads[load].shape;
    for (std::size_t i = 0; i < f.size(); ++i) f[i] += factor * shape[i];
  }
  return 0;
}

int Vibration::jacobians(double, N_Vector, N_Vector, N_Vector, SUNMatrix j, SUNMatrix d, void* self, N_Vector,
                         N_Vector, N_Vector) {
  const Structure& structure = static_cast<const Vibration*>(self)->structure_;
  fill(j, structure.stiffness, -1);
  fill(d, structure.damping, -1);
  return 0;
}

void Vibration::note_message(int flag, const char*, const char*, char* message, void* self) {
  Vibration& vibration = *static_cast<Vibration*>(self);
  vibration.message_ = message;
  if (vibration.origin_ != 0)
    vibration.message_ += fmt::format(" (counting time from {})", vibration.origin_);
  if (flag == OBR_WARNING && vibration.settings_.warn != nullptr)
    vibration.settings_.warn(vibration.message_);
}

void Vibration::check(int flag) const {
  if (flag < 0) throw Error(flag, message_);
}

detail::Owned<N_Vector> Vibration::make_vector(const std::vector<double>& values) const {
  auto vector =
      detail::own(N_VNew_Serial(static_cast<sunindextype>(values.size()), context_.get()), "a vector");
  std::copy(values.begin(), values.end(), N_VGetArrayPointer(vector.get()));
  return vector;
}

detail::Owned<SUNMatrix> Vibration::make_matrix(const SparseRows& rows) const {
  const auto n = static_cast<sunindextype>(rows.order());
  const sunindextype capacity = std::max<sunindextype>(rows.starts.back(), 1);
  auto matrix = detail::own(SUNSparseMatrix(n, n, capacity, CSR_MAT, context_.get()), "a matrix");
  fill(matrix.get(), rows, 1);
  return matrix;
}

}  // namespace obrechkoff::models
