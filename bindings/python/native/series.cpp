// The library's Taylor arithmetic, element by element on NumPy arrays.

#include <array>
#include <cstring>
#include <optional>
#include <string>

#include "bindings.hpp"

namespace obrechkoff::python {
namespace {

constexpr std::size_t taylor_terms = sizeof(Taylor) / sizeof(double);

bool is_constant(const Taylor& x) {
  for (std::size_t k = 1; k < taylor_terms; ++k) {
    if (x[k] != 0) return false;
  }
  return true;
}

// Along one axis. NumPy does not align opaque items.
struct Row {
  const char* start;
  py::ssize_t stride;
  bool plain;

  [[nodiscard]] const char* place(py::ssize_t i) const { return start + i * stride; }

  Taylor operator[](py::ssize_t i) const {
    Taylor x;
    std::memcpy(&x[0], place(i), sizeof(double));
    for (std::size_t k = 1; k < taylor_terms && !plain; ++k)
      std::memcpy(&x[k], place(i) + k * sizeof(double), sizeof(double));
    return x;
  }
};

// A float, a series, or an array of either.
class Operand {
 public:
  explicit Operand(py::handle object) {
    if (PyFloat_Check(object.ptr())) {
      lone_ = PyFloat_AS_DOUBLE(object.ptr());
    } else if (PyBytes_Check(object.ptr()) && PyBytes_GET_SIZE(object.ptr()) == sizeof(Taylor)) {
      std::memcpy(&lone_[0], PyBytes_AS_STRING(object.ptr()), sizeof(Taylor));
    } else {
      array_ = py::reinterpret_borrow<py::object>(object);
      plain_ = array_->itemsize() != sizeof(Taylor);
      if (plain_ && !py::array_t<double>::check_(*array_))
        throw py::type_error("a kernel takes arrays of doubles or of series");
    }
  }

  [[nodiscard]] py::ssize_t axes() const { return array_ ? array_->ndim() : 0; }

  // Axes count from the last, as they do in broadcasting.
  [[nodiscard]] py::ssize_t extent(py::ssize_t axis) const {
    return axis < axes() ? array_->shape(axes() - 1 - axis) : 1;
  }

  [[nodiscard]] Row row(py::ssize_t axis, const char* start) const {
    return {start, extent(axis) == 1 ? 0 : array_->strides(axes() - 1 - axis), plain_};
  }

  [[nodiscard]] const char* data() const {
    return static_cast<const char*>(array_ ? array_->data() : static_cast<const void*>(&lone_));
  }

 private:
  Taylor lone_;
  std::optional<py::array> array_;
  bool plain_ = false;
};

using Function = Taylor* (*)(Row a, Row b, py::ssize_t count, Taylor* out);

// A function of constants is one, even where it is infinite, as on the diagonal of a table of distances.
template <class Formula>
[[gnu::flatten]] Taylor* apply(Row a, Row b, py::ssize_t count, Taylor* out) {
  for (py::ssize_t i = 0; i < count; ++i, ++out) {
    const Taylor x = a[i], y = b[i];
    *out = Formula()(x, y);
    if (std::isnan((*out)[taylor_terms - 1]) && is_constant(x) && is_constant(y)) *out = (*out)[0];
  }
  return out;
}

Taylor* sweep(Function function, const Operand& a, const Operand& b, py::ssize_t axis,
              std::array<const char*, 2> starts, Taylor* out) {
  const py::ssize_t extent = a.extent(axis) == 1 ? b.extent(axis) : a.extent(axis);
  const Row left = a.row(axis, starts[0]), right = b.row(axis, starts[1]);
  if (axis == 0) return function(left, right, extent, out);
  for (py::ssize_t i = 0; i < extent; ++i)
    out = sweep(function, a, b, axis - 1, {left.place(i), right.place(i)}, out);
  return out;
}

py::object broadcast(Function function, const Operand& a, const Operand& b) {
  const py::ssize_t axes = std::max(a.axes(), b.axes());
  if (axes == 0) {
    Taylor result;
    sweep(function, a, b, 0, {a.data(), b.data()}, &result);
    return bytes_of(result);
  }
  Shape shape(axes);
  for (py::ssize_t axis = 0; axis < axes; ++axis) {
    const py::ssize_t left = a.extent(axis), right = b.extent(axis);
    if (left != right && left != 1 && right != 1)
      throw py::value_error("operands could not be broadcast together");
    shape[axes - 1 - axis] = left == 1 ? right : left;
  }
  py::array result = new_series_array(shape);
  sweep(function, a, b, axes - 1, {a.data(), b.data()}, static_cast<Taylor*>(result.mutable_data()));
  return result;
}

// pybind11's dispatch would cost more than the arithmetic of a small force.
PyObject* call_kernel(PyObject* self, PyObject* const* arguments, Py_ssize_t count) {
  try {
    if (count < 1 || count > 2) throw py::value_error("a kernel takes one or two operands");
    const auto function = reinterpret_cast<Function>(PyCapsule_GetPointer(self, nullptr));
    const Operand first(arguments[0]);
    return (count == 1 ? broadcast(function, first, first)
                       : broadcast(function, first, Operand(arguments[1])))
        .release()
        .ptr();
  } catch (py::error_already_set& error) {
    error.restore();
  } catch (const py::builtin_exception& error) {
    error.set_error();
  } catch (const std::bad_alloc&) {
    PyErr_NoMemory();
  } catch (const std::exception& error) {
    PyErr_SetString(PyExc_RuntimeError, error.what());
  }
  return nullptr;
}

py::object kernel_of(Function function) {
  static PyMethodDef definition{"kernel",
                                reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(call_kernel)),
                                METH_FASTCALL, nullptr};
  const py::capsule self(reinterpret_cast<void*>(function));
  PyObject* const kernel = PyCFunction_New(&definition, self.ptr());
  if (kernel == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(kernel);
}

template <class Formula>
Function function_of(Formula /*formula*/) {
  return apply<Formula>;
}

// NumPy's maximum and minimum pass a NaN on, and so does a sum.
Taylor unless_nan(const Taylor& result, const Taylor& a, const Taylor& b) {
  return std::isnan(a[0]) || std::isnan(b[0]) ? a + b : result;
}

}  // namespace

py::bytes bytes_of(const Taylor& series) { return {reinterpret_cast<const char*>(&series), sizeof(Taylor)}; }

py::array new_series_array(const Shape& shape) {
  static const py::handle type = py::dtype("V" + std::to_string(sizeof(Taylor))).release();
  return {py::reinterpret_borrow<py::dtype>(type), shape};
}

// The names are those of NumPy's and SciPy's universal functions.
void bind_series(py::module_& module) {
  py::dict kernels;
#define KERNEL(name, formula) \
  kernels[#name] = kernel_of( \
      function_of([](const Taylor& x, [[maybe_unused]] const Taylor& y) -> Taylor { return formula; }))
  KERNEL(add, x + y);
  KERNEL(subtract, x - y);
  KERNEL(multiply, x * y);
  KERNEL(divide, x / y);
  KERNEL(power, pow(x, y));
  KERNEL(arctan2, atan2(x, y));
  KERNEL(hypot, hypot(x, y));
  KERNEL(maximum, unless_nan(max(x, y), x, y));
  KERNEL(minimum, unless_nan(min(x, y), x, y));
  KERNEL(fmax, fmax(x, y));
  KERNEL(fmin, fmin(x, y));
  KERNEL(positive, x);
  KERNEL(negative, -x);
  KERNEL(absolute, abs(x));
  KERNEL(square, x * x);
  KERNEL(sqrt, sqrt(x));
  KERNEL(cbrt, cbrt(x));
  KERNEL(exp, exp(x));
  KERNEL(exp2, exp2(x));
  KERNEL(expm1, expm1(x));
  KERNEL(log, log(x));
  KERNEL(log2, log2(x));
  KERNEL(log10, log10(x));
  KERNEL(log1p, log1p(x));
  KERNEL(sin, sin(x));
  KERNEL(cos, cos(x));
  KERNEL(tan, tan(x));
  KERNEL(arcsin, asin(x));
  KERNEL(arccos, acos(x));
  KERNEL(arctan, atan(x));
  KERNEL(sinh, sinh(x));
  KERNEL(cosh, cosh(x));
  KERNEL(tanh, tanh(x));
  KERNEL(arcsinh, asinh(x));
  KERNEL(arccosh, acosh(x));
  KERNEL(arctanh, atanh(x));
  KERNEL(erf, erf(x));
  KERNEL(erfc, erfc(x));
#undef KERNEL
  module.attr("kernels") = kernels;
  module.attr("terms") = taylor_terms;
}

}  // namespace obrechkoff::python
