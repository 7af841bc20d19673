#include "trajectory.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace obrechkoff::python {
namespace {

class Recorder {
 public:
  Recorder(Engine& engine, const Request& request)
      : engine_(engine),
        request_(request),
        size_(engine.force().size),
        direction_(request.end < engine.time() ? -1 : 1),
        pending_(request.times ? Values(*request.times) : Values()) {
    result.events.resize(request.last_occurrence.size());
    result.interpolant = {size_, {engine.time()}, {}};
  }

  Trajectory result;

  void run() {
    if (std::isfinite(request_.end)) engine_.set_stop_time(request_.end);
    write_rows(engine_.time());
    while (engine_.time() != request_.end && !result.ended_by_event) {
      const double from = engine_.time();
      require_more_steps(engine_.setup().options, engine_.steps(), from);
      const Status status = advance();
      if (request_.dense) result.interpolant.extend(engine_);
      if (status == Status::root) note_events();
      if (status != Status::root || request_.times || result.ended_by_event || engine_.time() == request_.end)
        write_rows(from);
    }
  }

 private:
  // Stiff steps end on the output times if they know of them, which spares a factorisation for each.
  [[nodiscard]] bool heads_for_outputs() const {
    return engine_.setup().stiffness && !request_.dense && !pending_.empty();
  }

  Status advance() {
    if (heads_for_outputs()) return engine_.evolve(pending_.front());
    constexpr double far = std::numeric_limits<double>::max();
    return engine_.step(std::clamp(request_.end, -far, far));
  }

  void add_state(Rows& rows) const {
    rows.push_back(engine_.time());
    for (const Values part : {engine_.position(), engine_.velocity()})
      rows.insert(rows.end(), part.begin(), part.end());
  }

  void note_events() {
    const std::vector<int> found = engine_.events_found();
    for (std::size_t i = 0; i < found.size(); ++i) {
      if (found[i] == 0) continue;
      add_state(result.events[i]);
      if (std::cmp_equal(result.events[i].size() / (1 + 2 * size_), request_.last_occurrence[i]))
        result.ended_by_event = true;
    }
  }

  // Those that have come due since `from`.
  void write_rows(double from) {
    if (!request_.times) return add_state(result.rows);
    const auto is_due = [&](double t) { return (engine_.time() - t) * direction_ >= 0; };
    const Values due =
        pending_.first(std::find_if_not(pending_.begin(), pending_.end(), is_due) - pending_.begin());
    Interpolant local{size_, {}, {}};
    if (!request_.dense && due.size() > Interpolant::break_even(engine_)) {
      local.breaks = {from};
      local.extend(engine_);
    }
    const Interpolant& interpolant = request_.dense ? result.interpolant : local;
    for (const double t : due) {
      if (t == engine_.time()) {
        add_state(result.rows);
      } else {
        add_between_steps(t, interpolant);
      }
    }
    pending_ = pending_.subspan(due.size());
  }

  void add_between_steps(double t, const Interpolant& interpolant) {
    row_.assign(1 + 2 * size_, t);
    for (const int order : {0, 1}) {
      double* const part = &row_[1 + order * size_];
      if (interpolant.coefficients.empty()) {
        std::copy_n(engine_.derivative_at(t, order).begin(), size_, part);
      } else {
        interpolant.evaluate(t, order, part);
      }
    }
    result.rows.insert(result.rows.end(), row_.begin(), row_.end());
    engine_.watch.poll();
  }

  Engine& engine_;
  const Request& request_;
  std::size_t size_;
  int direction_;
  Values pending_;
  Rows row_;
};

}  // namespace

Trajectory record(Engine& engine, const Request& request) {
  detail::require(request.last_occurrence.size() == engine.setup().directions.size(),
                  "each event needs one entry for the end of the run");
  Recorder recorder(engine, request);
  try {
    recorder.run();
  } catch (const Error& error) {
    if (error.flag() == OBR_ILL_INPUT || error.flag() == OBR_MEM_FAIL) throw;
    recorder.result.failure = error;
  }
  return std::move(recorder.result);
}

}  // namespace obrechkoff::python
