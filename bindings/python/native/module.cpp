// The private module obrechkoff._core, and in it the engine. The package checks all arguments.

#include <obrechkoff/config.h>

#include <tuple>

#include "compiled_force.hpp"
#include "gravity.hpp"
#include "python_force.hpp"
#include "trajectory.hpp"

namespace obrechkoff::python {
namespace {

using Indices = py::array_t<std::int64_t, py::array::c_style | py::array::forcecast>;

Columns columns_of(py::handle compressed) {
  const auto [starts, rows, values] = compressed.cast<std::tuple<Indices, Indices, Array>>();
  return {{starts.data(), starts.data() + starts.size()},
          {rows.data(), rows.data() + rows.size()},
          {values.data(), values.data() + values.size()}};
}

Stiffness stiffness_of(py::handle given) {
  Stiffness stiffness{columns_of(given.attr("pattern")), {}, {}, given.attr("linear").cast<bool>()};
  if (!given.attr("mass").is_none()) stiffness.mass = columns_of(given.attr("mass"));
  if (given.attr("jac").is_none()) return stiffness;
  stiffness.routine = [given](double t, Values y, Values yp) {
    const Locked lock;
    Jacobians found;
    for (const py::handle matrix : call(given.attr("jacobians"), py::float_(t), copy_of(y), copy_of(yp)))
      found.push_back(columns_of(matrix));
    return found;
  };
  return stiffness;
}

// Of a _problem.Problem, which the callbacks borrow.
Setup setup_of(py::handle problem) {
  Setup setup;
  const py::object settings = problem.attr("settings");
  setup.options = options_of(settings);
  setup.spectral_radius = settings.attr("spectral_radius").cast<std::optional<double>>();
  setup.options.on_warning = [](const std::string& text) {
    const Locked lock;
    tell("warn", text_of(text));
  };
  if (const py::object stiffness = problem.attr("stiffness"); !stiffness.is_none())
    setup.stiffness = stiffness_of(stiffness);
  const py::handle events = problem.attr("events").ptr();
  setup.directions = events.attr("directions").cast<std::vector<int>>();
  setup.events = [events](double t, Values y, Values yp, std::span<double> g) {
    const Locked lock;
    const py::list values = call(events, py::float_(t), copy_of(y), copy_of(yp));
    for (std::size_t i = 0; i < g.size(); ++i) g[i] = values[i].cast<double>();
  };
  return setup;
}

// Lets one call at a time reach the engine. The flag is only touched under the interpreter's lock.
//
// The problem owns the engine, and a reference from here would hide that cycle from the garbage collector.
// So it is held only during a call, in which a callback might drop it.
class GuardedEngine {
 public:
  GuardedEngine(std::shared_ptr<Force> force, py::handle problem, double t0, const Array& y0,
                const Array& yp0)
      : problem_(problem),
        engine_(std::move(force), t0, values_of(y0), values_of(yp0), setup_of(problem),
                Watch(check_signals)) {}

  template <class Work>
  auto use(const Work& work) {
    const auto held = py::reinterpret_borrow<py::object>(problem_);
    if (std::exchange(busy_, true))
      throw std::runtime_error("the integrator is in use, by another thread or by the call that led here");
    const std::unique_ptr<bool, void (*)(bool*)> release(&busy_, [](bool* busy) { *busy = false; });
    return work(engine_);
  }

  // For work that may take long, and touches no Python object.
  template <class Work>
  auto run(const Work& work) {
    return use([&](Engine& engine) {
      if (!engine.force().native()) return work(engine);
      const Released released;
      return work(engine);
    });
  }

 private:
  py::handle problem_;
  Engine engine_;
  bool busy_ = false;
};

const char* name_of(Status status) {
  return status == Status::success ? "success" : status == Status::root ? "event" : "stop_time";
}

Status status_of(const std::string& name) {
  for (const Status status : {Status::success, Status::root, Status::stop_time}) {
    if (name == name_of(status)) return status;
  }
  throw py::value_error("the saved status is unknown");
}

py::tuple record_run(GuardedEngine& self, double end, const std::optional<Array>& times, bool dense,
                     std::vector<std::int64_t> last_occurrence) {
  Request request{end, {}, dense, std::move(last_occurrence)};
  if (times) request.times.emplace(times->data(), times->data() + times->size());
  Trajectory run = self.run([&](Engine& engine) { return record(engine, request); });
  const std::size_t width = 1 + 2 * run.interpolant.size;
  py::list events;
  for (Rows& rows : run.events) events.append(table_of(std::move(rows), width));
  return py::make_tuple(table_of(std::move(run.rows), width), events, std::move(run.interpolant),
                        run.ended_by_event,
                        run.failure ? py::str(run.failure->what()) : py::object(py::none()));
}

void bind_engine(py::module_& module) {
  using Self = GuardedEngine;
  py::class_<Self>(module, "Engine", without_new())
      .def("advance",
           [](Self& self, double tout, bool one_step) {
             return name_of(self.run([&](Engine& e) { return one_step ? e.step(tout) : e.evolve(tout); }));
           })
      .def("record", record_run)
      .def("state",
           [](Self& self) {
             return self.use([](Engine& e) {
               return py::make_tuple(e.time(), copy_of(e.position()), copy_of(e.velocity()), e.last_step());
             });
           })
      .def("derivative_at",
           [](Self& self, double t, int order) {
             return self.use([&](Engine& e) { return copy_of(e.derivative_at(t, order)); });
           })
      .def("reset",
           [](Self& self, double t, const Array& y, const Array& yp) {
             self.use([&](Engine& e) { e.reset(t, values_of(y), values_of(yp)); });
           })
      .def("set_stop_time",
           [](Self& self, std::optional<double> t) { self.use([&](Engine& e) { e.set_stop_time(t); }); })
      .def("events_found", [](Self& self) { return self.use([](Engine& e) { return e.events_found(); }); })
      .def("statistics", [](Self& self) { return self.use([](Engine& e) { return e.statistics(); }); })
      .def("save",
           [](Self& self) {
             const Saved saved = self.use([](Engine& e) { return e.save(); });
             return py::make_tuple(py::bytes(saved.state), saved.time, saved.direction,
                                   name_of(saved.withheld));
           })
      .def("load", [](Self& self, std::string state, double t, int direction, const std::string& withheld) {
        self.use([&](Engine& e) { e.load({std::move(state), t, direction, status_of(withheld)}); });
      });
  module.def("engine",
             [](std::shared_ptr<Force> force, py::handle problem, double t0, const Array& y0,
                const Array& yp0) { return std::make_unique<Self>(std::move(force), problem, t0, y0, yp0); });
}

void bind_interpolant(py::module_& module) {
  py::class_<Interpolant>(module, "Interpolant", without_new())
      .def_readonly("size", &Interpolant::size)
      .def("breaks", [](const Interpolant& self) { return copy_of(self.breaks); })
      .def("coefficients", [](const Interpolant& self) { return copy_of(self.coefficients); })
      .def("evaluate", [](const Interpolant& self, const Array& times, bool velocity) {
        detail::require(!self.coefficients.empty(), "the dense output is empty");
        std::vector<double> rows(times.size() * self.size);
        for (py::ssize_t i = 0; i < times.size(); ++i)
          self.evaluate(times.data()[i], velocity ? 1 : 0, &rows[i * self.size]);
        return table_of(std::move(rows), self.size);
      });
  module.def("interpolant", [](std::size_t size, const Array& breaks, const Array& coefficients) {
    const Values b = values_of(breaks), c = values_of(coefficients);
    detail::require(b.size() > 1 && size <= c.size() &&
                        c.size() == (b.size() - 1) * 2 * size * Interpolant::terms && !c.empty(),
                    "the coefficients of the dense output do not fit its times");
    return Interpolant{size, {b.begin(), b.end()}, {c.begin(), c.end()}};
  });
}

void bind_forces(py::module_& module) {
  using Shared = std::shared_ptr<Force>;
  const py::class_<Force, Shared> opaque(module, "Force", without_new());
  module.def("python_force",
             [](py::handle adapter) -> Shared { return std::make_shared<PythonForce>(adapter); });
  module.def("compiled_force",
             [](std::size_t size, bool damped, std::uintptr_t address, bool returns_status,
                std::optional<std::vector<double>> data) -> Shared {
               return std::make_shared<CompiledForce>(size, damped, address, returns_status, std::move(data));
             });
  module.def("gravity_force", [](std::size_t bodies, std::vector<double> gm,
                                 const std::vector<std::vector<double>>& changes_of_gm) {
    const Gravity gravity{bodies, std::move(gm)};
    return changes_of_gm.empty() ? gravity_force(gravity) : varied_gravity_force(gravity, changes_of_gm);
  });
}

void translate_error(std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param)
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const Error& error) {
    const py::object exception = tell("exception_for", py::int_(error.flag()), text_of(error.what()));
    PyErr_SetObject(py::type::handle_of(exception).ptr(), exception.ptr());
  }
}

// pybind11 before 2.12 misreads the types of NumPy 2, and would make arrays whose items all share one place.
// This call also sets up its tables, whose first use by two threads at once could deadlock.
void require_known_numpy() {
  if (new_series_array({1}).itemsize() == sizeof(Taylor)) return;
  throw py::import_error(
      "obrechkoff was built with a pybind11 that is too old for this NumPy; rebuild it with pybind11 2.12 or "
      "later, or use NumPy 1");
}

}  // namespace

Options<double> options_of(py::handle settings) {
  const auto read = [&]<class T>(const char* name, T& value) { value = settings.attr(name).cast<T>(); };
  Options<double> options;
  options.method = settings.attr("two_step").cast<bool>() ? Method::two_step : Method::collocation;
  read("rtol", options.rtol);
  read("atol", options.atol);
  read("component_atol", options.component_atol);
  read("order", options.order);
  read("step", options.step);
  read("first_step", options.initial_step);
  read("min_step", options.min_step);
  read("max_step", options.max_step);
  read("max_steps", options.max_steps);
  read("frequency", options.frequency);
  read("auto_frequency", options.auto_frequency);
  read("harmonics", options.harmonics);
  read("squared_frequencies", options.squared_frequencies);
  return options;
}

}  // namespace obrechkoff::python

PYBIND11_MODULE(_core, module) {
  using namespace obrechkoff::python;
  require_known_numpy();
  module.attr("version") = OBRECHKOFF_VERSION;
  py::register_local_exception_translator(translate_error);
  bind_series(module);
  bind_forces(module);
  bind_interpolant(module);
  bind_engine(module);
  bind_models(module);
}
