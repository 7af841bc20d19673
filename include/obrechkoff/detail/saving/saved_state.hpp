// The saved state of an integrator; docs/saving.md gives the format. Its core suffices to go on. The history
// that follows makes the run go on to the bit, and is only read by a build that has the same layout of it.
#pragma once

#include <obrechkoff/detail/driver/driver.hpp>
#include <obrechkoff/detail/saving/envelope.hpp>

namespace obrechkoff::detail {

inline constexpr Envelope state_envelope{"OBRSTATE", 1, "saved state"};

// Raise this whenever a `transfer` of the driver or a method changes, or the meaning of what it lists.
inline constexpr std::int64_t history_layout = 1;

// What only the C API has.
struct Surroundings {
  std::int64_t rank = 0;
  std::int64_t ranks = 1;
  bool linear_solver = false;
  std::vector<std::int64_t> counters{};
};

// What `restore` asks of an interface. This one has one process and no solvers.
struct LoneHost {
  // Whether it holds on every process.
  static bool all(bool holds) { return holds; }

  // If the work throws on one process, all throw.
  template <class Work>
  static void together(const Work& work) {
    work();
  }

  // Puts the solvers aside and, if it is called again, back. It must not throw.
  static void exchange_solvers() {}

  // The last work that may fail.
  static void finish() {}
};

template <class Space>
class SavedState {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;

  explicit SavedState(Driver<Space>& driver, Surroundings around = {})
      : surroundings(std::move(around)), driver_(driver), context_(driver.context) {}

  Surroundings surroundings;
  bool with_history = true;

  std::size_t size() {
    return Envelope::size([this](Archive& archive) { save(archive); });
  }

  void write(const Sink& sink) {
    state_envelope.write([this](Archive& archive) { save(archive); }, sink);
  }

  // Reads the core, and changes nothing. The bytes must last until `restore`. Not collective.
  void open(Bytes bytes) {
    reader_ = state_envelope.open(bytes);
    y_ = context_.space.vector();
    v_ = context_.space.vector();
    transfer_core(reader_, y_, v_);
    reader_.expect(is_finite(bearing_.t) && is_finite(bearing_.last_step) && is_finite(bearing_.next_step) &&
                   bearing_.next_step >= 0 && std::abs(bearing_.direction) <= 1 &&
                   (!bearing_.stop ||
                    (is_finite(*bearing_.stop) && (*bearing_.stop - bearing_.t) * bearing_.direction >= 0)));
    with_history = reader_.agrees(history_layout) && reader_.agrees(variant());
  }

  // The same for the states that all processes saved together.
  [[nodiscard]] std::uint32_t signature() { return checksum_of(bearing_, statistics_.steps); }

  // Collective. If it throws, the integrator is as it was.
  template <class Host = LoneHost>
  void restore(Host&& host = {}) {
    reader_.expect(context_.all_finite(y_) && context_.all_finite(v_));
    SavedState earlier(driver_);
    std::vector<std::byte> history;
    host.together([&] { history = earlier.back_up(); });
    typename Driver<Space>::Aside aside;
    driver_.exchange_stepper(aside);
    host.exchange_solvers();
    try {
      restore_core();
      if (host.all(with_history)) {
        host.together([&] { with_history = read_history(); });
        if (!host.all(with_history)) restore_core();
      }
      host.finish();
    } catch (...) {
      host.exchange_solvers();
      earlier.go_back(host, history, aside);
      throw;
    }
  }

 private:
  void save(Archive& archive) {
    bearing_ = driver_.bearing();
    statistics_ = context_.statistics;
    transfer_core(archive, driver_.result().y, driver_.result().v);
    archive.agrees(with_history ? history_layout : 0);
    if (!with_history) return;
    archive.agrees(variant());
    transfer_history(archive);
  }

  // Output within the last step needs the tolerances that the step had.
  void transfer_history(Archive& archive, bool with_stepper = true) {
    with_stepper ? driver_.transfer(archive) : driver_.transfer_without_stepper(archive);
    if (tolerances_vary()) context_.transfer(archive, *context_.weights.component_atol);
  }

  [[nodiscard]] bool tolerances_vary() const {
    return context_.before_attempt && context_.weights.component_atol;
  }

  // What else decides on the layout of the history.
  [[nodiscard]] std::int64_t variant() const {
    return (context_.space.interleaved() ? 1 : 0) + (tolerances_vary() ? 2 : 0);
  }

  void transfer_core(Archive& archive, const Vector& y, const Vector& v) {
    const auto match = [&](const char* what, auto value) {
      auto stored = static_cast<std::int64_t>(value);
      archive(stored);
      require(stored == static_cast<std::int64_t>(value),
              "the saved state does not match this integrator: ", what, " is ", stored, " there and ",
              static_cast<std::int64_t>(value), " here");
    };
    const Settings<Real>& settings = context_.settings;
    match("the method (1 for two-step, 2 for collocation)", settings.method == Method::two_step ? 1 : 2);
    match("the number of binary digits", binary_digits<Real>());
    match("the number of ranks", surroundings.ranks);
    match("the rank", surroundings.rank);
    match("the number of components", context_.space.stored_size());
    match("the order that was set", settings.order);
    match("the number of root functions", driver_.roots() != nullptr ? driver_.roots()->count() : 0);
    match("the dependence of f on y' (0 for none)", context_.problem.damped());
    match("the use of a linear solver (0 for none)", surroundings.linear_solver);
    Statistics& s = statistics_;
    archive(bearing_, s.steps, s.collocation_steps, s.rhs_evaluations, s.derivative_evaluations,
            s.root_evaluations, s.nonlinear_iterations, s.convergence_failures, s.error_test_failures,
            surroundings.counters);
    context_.transfer(archive, y, v);
  }

  bool read_history() {
    try {
      transfer_history(reader_);
      return reader_.at_end();
    } catch (const Error& error) {
      if (error.flag() == OBR_MEM_FAIL || error.flag() == OBR_VECTOROP_ERR) throw;
      return false;  // If the cause lies in the attachments, the next step reports it.
    }
  }

  void restore_core() {
    driver_.resume(bearing_, y_, v_);
    context_.statistics = statistics_;
  }

  // Copies all but the stepper, and returns the history.
  std::vector<std::byte> back_up() {
    bearing_ = driver_.bearing();
    statistics_ = context_.statistics;
    y_ = context_.space.vector();
    v_ = context_.space.vector();
    context_.copy(driver_.result().y, y_);
    context_.copy(driver_.result().v, v_);
    std::vector<std::byte> history;
    Archive writer([&](Bytes bytes) { history.insert(history.end(), bytes.begin(), bytes.end()); });
    transfer_history(writer, false);
    return history;
  }

  // Should this fail too, the run still goes on from its own core.
  template <class Host>
  void go_back(Host& host, Bytes history, typename Driver<Space>::Aside& aside) {
    restore_core();
    try {
      Archive reader(history);
      host.together([&] { transfer_history(reader, false); });
      driver_.exchange_stepper(aside);
    } catch (...) {
      restore_core();
    }
  }

  Driver<Space>& driver_;
  Context<Space>& context_;
  Archive reader_;
  Bearing<Real> bearing_;
  Statistics statistics_;
  Vector y_;
  Vector v_;
};

}  // namespace obrechkoff::detail
