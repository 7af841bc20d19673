// A force that is written in Python. obrechkoff/_forces.py has all that is not done at every call.
#pragma once

#include <cstdint>
#include <obrechkoff/detail/numbers/taylor_passes.hpp>
#include <optional>

#include "bindings.hpp"
#include "force.hpp"

namespace obrechkoff::python {

class PythonForce final : public Force {
 public:
  // The adapter is borrowed: a reference from here would hide a cycle from the garbage collector.
  explicit PythonForce(py::handle adapter)
      : Force(adapter.attr("size").cast<std::size_t>(), adapter.attr("damped").cast<bool>()),
        adapter_(adapter),
        function_(adapter.attr("function").ptr()),
        arguments_(adapter.attr("args").ptr()),
        vectorized_(adapter.attr("vectorized").cast<bool>()),
        takes_series_(adapter.attr("takes_series").cast<bool>()) {}

  [[nodiscard]] bool native() const override { return false; }
  [[nodiscard]] bool has_derivatives() const override { return takes_series_; }
  [[nodiscard]] std::string loss_of_derivatives() const override { return loss_; }

  int evaluate(const Points& points) override {
    if (vectorized_) {
      evaluate_together(points);
    } else {
      for (std::size_t i = 0; i < points.count; ++i) evaluate_one(points, i);
    }
    return 0;
  }

  bool derivatives(double t, const Levels& levels) override {
    if (!passes_) passes_.emplace(size);
    auto on_series = [&](const auto& time, auto y, auto ypp) {
      takes_series_ = takes_series_ && pass(time, y, ypp);
    };
    passes_->evaluate(on_series, t, 1.0, levels);
    return takes_series_;
  }

 private:
  [[nodiscard]] py::ssize_t length() const { return static_cast<py::ssize_t>(size); }

  Array call_force(py::handle t, py::handle y, py::handle yp, py::ssize_t columns) {
    stack_ = {t.ptr(), y.ptr()};
    if (damped) stack_.push_back(yp.ptr());
    for (py::ssize_t i = 0; i < PyTuple_GET_SIZE(arguments_); ++i)
      stack_.push_back(PyTuple_GET_ITEM(arguments_, i));
    py::object result = call_with(function_, stack_);
    if (PyList_CheckExact(result.ptr()) || PyTuple_CheckExact(result.ptr())) convert_if_regular(result);
    if (!fits(result, columns)) result = call(adapter_.attr("conform"), result, py::int_(columns));
    if (!fits(result, columns)) throw std::logic_error("the result of f was not converted");
    return py::reinterpret_steal<Array>(result.release());
  }

  // NumPy looks for Ctrl-C while it converts, and py::array::ensure would swallow that.
  static void convert_if_regular(py::object& sequence) {
    try {
      sequence = py::array(sequence);
    } catch (const py::error_already_set& error) {
      if (!error.matches(PyExc_ValueError)) throw;
    }
  }

  [[nodiscard]] bool fits(py::handle result, py::ssize_t columns) const {
    if (!py::type::handle_of(result).is(array_type_) || !Array::check_(result)) return false;
    const auto array = py::reinterpret_borrow<py::array>(result);
    return array.ndim() == (vectorized_ ? 2 : 1) && array.shape(0) == length() &&
           (!vectorized_ || array.shape(1) == columns) &&
           reinterpret_cast<std::uintptr_t>(array.data()) % alignof(double) == 0;
  }

  // Making an array costs as much as an operation of NumPy, so one that f has let go of serves again.
  Array& refill(std::optional<Array>& array, const double* values) const {
    if (!array || array->ref_count() > 1 || !fits(*array, 1) || !array->writeable()) array.emplace(length());
    std::copy_n(values, size, array->mutable_data());
    return *array;
  }

  void evaluate_one(const Points& points, std::size_t i) {
    const py::handle yp = damped ? refill(velocity_, points.yp[i]) : py::handle();
    const Array result = call_force(py::float_(points.t[i]), refill(position_, points.y[i]), yp, 1);
    std::copy_n(result.data(), size, points.ypp[i]);
  }

  [[nodiscard]] py::object as_columns(const std::array<const double*, Points::most>& vectors,
                                      std::size_t count) const {
    if (vectors[0] == nullptr) return py::none();
    Array array(Shape{length(), static_cast<py::ssize_t>(count)});
    double* next = array.mutable_data();
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t i = 0; i < count; ++i) *next++ = vectors[i][k];
    }
    return array;
  }

  void evaluate_together(const Points& points) {
    const std::size_t count = points.count;
    const auto with_arrays = [&](const auto& use) {
      return use(copy_of({points.t, count}), as_columns(points.y, count), as_columns(points.yp, count));
    };
    Array result = with_arrays([&](py::handle t, py::handle y, py::handle yp) {
      return call_force(t, y, yp, static_cast<py::ssize_t>(count));
    });
    const double* next = result.data();
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t i = 0; i < count; ++i) points.ypp[i][k] = *next++;
    }
    if (count == 1 || --calls_until_check_ > 0) return;
    // New arrays, as f may have changed the first ones.
    calls_until_check_ = with_arrays([&](py::handle t, py::handle y, py::handle yp) {
      return call(adapter_.attr("check_columns"), t, y, yp, result).cast<std::int64_t>();
    });
  }

  template <class To, class From>
  static To resized(const From& from) {
    To to;
    for (std::size_t k = 0; k < std::min(sizeof(To), sizeof(From)) / sizeof(double); ++k) to[k] = from[k];
    return to;
  }

  template <class S>
  [[gnu::noinline]] bool pass(const S& t, std::span<const S> y, std::span<S> ypp) {
    py::array position = new_series_array({length()});
    std::transform(y.begin(), y.end(), static_cast<Taylor*>(position.mutable_data()), resized<Taylor, S>);
    const py::object result = call(adapter_.attr("on_series"), bytes_of(resized<Taylor>(t)), position);
    if (py::isinstance<py::str>(result)) {
      loss_ = result.attr("encode")("utf-8", "replace").template cast<std::string>();
      return false;
    }
    const py::array force = result;
    if ((force.flags() & py::array::c_style) == 0 ||
        std::cmp_not_equal(force.nbytes(), size * sizeof(Taylor)))
      throw std::logic_error("the series of f were not converted");
    const auto* series = static_cast<const Taylor*>(force.data());
    std::transform(series, series + size, ypp.begin(), resized<S, Taylor>);
    return true;
  }

  py::handle adapter_;
  PyObject* function_;
  PyObject* arguments_;
  py::object array_type_ = py::type::of(Array(0));
  bool vectorized_;
  bool takes_series_;
  std::string loss_;
  std::int64_t calls_until_check_ = 0;
  std::vector<PyObject*> stack_;
  std::optional<Array> position_;
  std::optional<Array> velocity_;
  std::optional<detail::TaylorPasses<double>> passes_;
};

}  // namespace obrechkoff::python
