// The file readers and the two models, for _readers.py, _orbit.py, _structure.py and _vibrate.py.

#include <obrechkoff/error.hpp>

#include "bindings.hpp"
#include "formats/input_error.hpp"
#include "model_runs.hpp"
#include "models/matrices.hpp"
#include "watch.hpp"

namespace obrechkoff::python {
namespace {

using detail::require;
using Numbers = std::vector<double>;

Numbers numbers_of(py::handle object) {
  const auto array = object.cast<Array>();
  return {array.data(), array.data() + array.size()};
}

// Warnings wait for a pause, since a filter may turn one into an exception.
class NativeWork {
 public:
  explicit NativeWork(const char* channel) : channel_(channel) {}

  formats::Warn warner() {
    return [this](const std::string& text) { warnings_.push_back(text); };
  }

  void pause() {
    watch_.poll();
    for (const std::string& text : std::exchange(warnings_, {})) {
      const Locked lock;
      tell(channel_, text_of(text));
    }
  }

  // work() runs without the interpreter's lock.
  template <class Work>
  auto operator()(const Work& work) {
    const Released released;
    auto result = work();
    pause();
    return result;
  }

 private:
  const char* channel_;
  std::vector<std::string> warnings_;
  Watch watch_{check_signals};
};

template <class Read>
auto reading(const std::string& encoding, const Read& read) {
  NativeWork natively("warn_of_input");
  return natively([&] { return read(formats::ReadOptions{encoding, natively.warner()}); });
}

// Each row of the table holds a row, a column and a value.
Array triplets_of(const std::vector<formats::Entry>& entries) {
  Numbers table;
  for (const formats::Entry& entry : entries)
    table.insert(table.end(), {1.0 * entry.row, 1.0 * entry.column, entry.value});
  return table_of(std::move(table), 3);
}

py::tuple read_record(const std::string& path, std::optional<double> interval, const std::string& encoding) {
  const formats::Record record = reading(encoding, [&](const formats::ReadOptions& options) {
    formats::Record read = formats::read_record(formats::Text::load(path, options), interval);
    if (interval) formats::check_interval(*interval, {&read}, options.warn);
    return read;
  });
  return py::make_tuple(copy_of(record.times), copy_of(record.values), text_of(record.unit),
                        text_of(record.kind));
}

// A body's row holds its mass, position, velocity and radius.
constexpr std::size_t body_width = 8;

py::tuple read_bodies(const std::vector<std::string>& paths, const std::optional<std::string>& units,
                      std::optional<double> gravitational_constant, const std::string& encoding) {
  const auto system = units ? formats::parse_unit_system(*units) : std::nullopt;
  require(!units || system,
          "units must be si, cgs, or a length, a time and perhaps a mass, as in au-day or km,s,kg");
  const formats::BodySet set = reading(encoding, [&](const formats::ReadOptions& options) {
    return formats::load_bodies(paths, options, system, gravitational_constant);
  });
  py::list names;
  Numbers table;
  for (const auto& [name, mass, y, yp, radius] : set.bodies) {
    names.append(text_of(name));
    table.insert(table.end(), {mass, y[0], y[1], y[2], yp[0], yp[1], yp[2], radius});
  }
  return py::make_tuple(names, table_of(std::move(table), body_width), set.gravitational_constant,
                        set.centre);
}

formats::Matrix matrix_of(std::string name, std::size_t size, const Array& triplets) {
  formats::Matrix matrix{std::move(name), 0, size, size, {}};
  for (const double* t = triplets.data(); t != triplets.data() + triplets.size() / 3 * 3; t += 3) {
    require(t[0] >= 0 && t[0] < size && t[1] >= 0 && t[1] < size, matrix.file, " has an index out of range");
    matrix.entries.push_back({static_cast<std::uint32_t>(t[0]), static_cast<std::uint32_t>(t[1]), t[2]});
  }
  formats::sort_and_sum(matrix.entries);
  return matrix;
}

void bind_readers(py::module_& module) {
  py::class_<formats::Matrix>(module, "Matrix", without_new())
      .def("shape", [](const formats::Matrix& self) { return py::make_tuple(self.rows, self.columns); })
      .def("triplets", [](const formats::Matrix& self) { return triplets_of(self.entries); });
  module.def("matrix", matrix_of);
  module.def("matrix_file", [](const std::string& path) { return py::bytes(formats::matrix_file(path)); });
  module.def("read_matrix", [](const std::string& path, const std::string& name,
                               const std::string& encoding) {
    return reading(encoding, [&](const auto& options) { return formats::load_matrix(path, name, options); });
  });
  module.def("read_vector", [](const std::string& path, std::size_t size, const std::string& encoding) {
    return copy_of(reading(encoding, [&](const auto& options) {
      return formats::read_vector(formats::Text::load(path, options), size);
    }));
  });
  module.def("read_record", read_record);
  module.def("is_in_g", formats::is_in_g);
  module.def("read_bodies", read_bodies);
}

py::tuple orbit(const std::vector<std::string>& names, py::handle table, double gravitational_constant,
                std::size_t centre, py::handle output_times, py::handle method, bool collisions,
                std::optional<double> approach, std::optional<double> escape, bool with_elements) {
  const Numbers numbers = numbers_of(table), times = numbers_of(output_times);
  require(numbers.size() == body_width * names.size() && centre < names.size() && !times.empty(),
          "the bodies or the times are malformed");
  formats::BodySet set{.bodies = {}, .gravitational_constant = gravitational_constant, .centre = centre};
  for (const std::string& name : names) {
    const double* x = &numbers[body_width * set.bodies.size()];
    set.bodies.push_back({name, x[0], {x[1], x[2], x[3]}, {x[4], x[5], x[6]}, x[7]});
  }
  NativeWork natively("warn_of_model");
  Options<double> options = options_of(method);
  options.on_warning = natively.warner();
  const models::Orbits::Settings settings{
      times.back(), options.rtol, options, {collisions, approach, escape}};
  OrbitRun run =
      natively([&] { return run_orbits(set, settings, times, with_elements, [&] { natively.pause(); }); });
  py::list events;
  for (const auto& [event, mass] : run.events) {
    events.append(py::make_tuple(static_cast<int>(event.kind), event.time, event.body, event.other,
                                 event.distance, event.speed));
  }
  const Statistics& counts = run.statistics;
  return py::make_tuple(table_of(std::move(run.rows), run.width), events, run.energy_error, counts.steps,
                        counts.error_test_failures + counts.convergence_failures);
}

// The three matrices with the same unknowns, the labels of those, and the periods of a damping ratio.
py::tuple prepare_structure(formats::Matrix stiffness, formats::Matrix mass,
                            std::optional<formats::Matrix> damping, std::array<double, 2> rayleigh,
                            std::optional<double> ratio) {
  models::Matrices matrices = reading("", [&](const formats::ReadOptions& options) {
    return models::assemble(std::move(stiffness), std::move(mass), {std::move(damping), rayleigh, ratio},
                            options.warn);
  });
  py::list labels;
  for (const auto [node, component] : matrices.stiffness.labels)
    labels.append(py::make_tuple(node, component));
  return py::make_tuple(std::move(matrices.stiffness), std::move(matrices.mass), std::move(matrices.damping),
                        labels, matrices.fit ? std::optional(matrices.fit->periods) : std::nullopt);
}

// A load is its record, its vector, and for a ground motion the scale.
models::Load load_of(const models::Structure& structure, py::handle given) {
  const py::object source = given[py::int_(0)];
  formats::Record record{numbers_of(source.attr("t")), numbers_of(source.attr("values")), ""};
  record.kind = source.attr("kind").cast<std::string>();
  record.file = "the record";
  Numbers vector = numbers_of(given[py::int_(1)]);
  require(vector.size() == structure.order() && record.times.size() == record.values.size() &&
              record.times.size() > 1,
          "a load is malformed");
  const auto scale = given[py::int_(2)].cast<std::optional<double>>();
  return scale ? models::ground_motion(structure, vector, *scale, std::move(record))
               : models::Load{"load", std::move(vector), std::move(record)};
}

py::tuple vibrate(const formats::Matrix& stiffness, const formats::Matrix& mass,
                  const formats::Matrix& damping, const py::list& loads, py::handle u0, py::handle v0,
                  double start, py::handle output_times, py::handle method,
                  const std::vector<std::pair<int, std::size_t>>& wanted, bool with_peaks) {
  const models::Structure structure(stiffness, mass, damping);
  models::Excitation excitation{{}, numbers_of(u0), numbers_of(v0)};
  for (const py::handle load : loads) excitation.loads.push_back(load_of(structure, load));
  std::vector<models::Column> columns;
  columns.reserve(wanted.size());
  for (const auto& [response, dof] : wanted)
    columns.push_back({static_cast<models::Response>(response), dof});
  const Numbers times = numbers_of(output_times);
  NativeWork natively("warn_of_model");
  const Options<double> options = options_of(method);
  const models::Vibration::Settings settings{start,
                                             times.at(times.size() - 1),
                                             options.step,
                                             options.rtol,
                                             natively.warner(),
                                             options.order,
                                             method.attr("spectral_radius").cast<std::optional<double>>(),
                                             models::has_derivatives(columns)};
  VibrationRun run = natively([&] {
    return run_vibration(structure, excitation, settings, times, columns, with_peaks,
                         [&] { natively.pause(); });
  });
  Numbers peaks;
  for (const auto [value, time] : run.peaks) peaks.insert(peaks.end(), {value, time});
  return py::make_tuple(table_of(std::move(run.rows), columns.size()), table_of(std::move(peaks), 2),
                        run.counts.steps, run.counts.rejections, run.counts.factorisations);
}

void translate_input_error(std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param)
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const formats::InputError& error) {
    PyErr_SetObject(PyExc_ValueError, tell("without_dashes", text_of(error.what())).ptr());
  }
}

}  // namespace

void bind_models(py::module_& module) {
  py::register_local_exception_translator(translate_input_error);
  bind_readers(module);
  module.def("orbit", orbit);
  module.attr("alarming_energy_error") = models::alarming_energy_error;
  module.def("prepare_structure", prepare_structure);
  module.def("translation",
             [](const std::vector<std::pair<std::int64_t, int>>& pairs, const std::string& axis) {
               std::vector<formats::Label> labels(pairs.size());
               std::ranges::transform(pairs, labels.begin(), [](const auto& pair) {
                 return formats::Label{pair.first, pair.second};
               });
               return copy_of(models::translation(labels, axis));
             });
  module.def("vibration_tolerance", models::default_tolerance);
  module.def("vibrate", vibrate);
}

}  // namespace obrechkoff::python
