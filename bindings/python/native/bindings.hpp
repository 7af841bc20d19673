// What the files that speak to Python share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <memory>
#include <obrechkoff/detail/numbers/series.hpp>
#include <obrechkoff/options.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "interpreter.hpp"

namespace obrechkoff::python {

using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;
using Shape = std::vector<py::ssize_t>;

inline std::span<const double> values_of(const Array& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

// Python always gets memory of its own, so an array that it keeps cannot dangle or change.
inline Array copy_of(std::span<const double> values) {
  Array array(static_cast<py::ssize_t>(values.size()));
  std::copy(values.begin(), values.end(), array.mutable_data());
  return array;
}

// A table of rows of this width, which takes over the memory.
inline Array table_of(std::vector<double> values, std::size_t width) {
  const Shape shape{static_cast<py::ssize_t>(values.size() / width), static_cast<py::ssize_t>(width)};
  auto kept = std::make_unique<std::vector<double>>(std::move(values));
  const py::capsule owner(kept.get(), [](void* data) { delete static_cast<std::vector<double>*>(data); });
  return Array(shape, kept.release()->data(), owner);
}

// For a class whose objects only native functions make. Otherwise `__new__`, which pickle also calls, would
// give one that was never constructed.
inline py::custom_type_setup without_new() {
  return py::custom_type_setup([](PyHeapTypeObject* heap) {
    heap->ht_type.tp_new = [](PyTypeObject* type, PyObject* /*arguments*/, PyObject* /*keywords*/) {
      return PyErr_Format(PyExc_TypeError, "cannot create '%s' instances", type->tp_name);
    };
  });
}

// Calls a function of _messages.py.
template <class... Objects>
py::object tell(const char* function, const Objects&... arguments) {
  return call(py::module_::import("obrechkoff._messages").attr(function), arguments...);
}

// A message may quote a path that is not UTF-8.
inline py::object text_of(const std::string& text) {
  return py::bytes(text).attr("decode")("utf-8", "replace");
}

// Of a _problem.Settings.
Options<double> options_of(py::handle settings);

// All passes of the two-step method run on the longest series, so its functions are compiled once.
using Taylor = detail::Series<double, 6>;

// In Python a lone series is bytes, and an array of them has an opaque type of the same size.
py::bytes bytes_of(const Taylor& series);
py::array new_series_array(const Shape& shape);

void bind_series(py::module_& module);
void bind_models(py::module_& module);

}  // namespace obrechkoff::python
