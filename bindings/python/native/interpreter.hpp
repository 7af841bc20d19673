// The interpreter's lock and calls into it, in forms that are safe on daemon threads.
//
// At exit, Python before 3.14 ends such a thread by unwinding its stack the next time that it asks for the
// lock. That would abort the process in the library's noexcept frames, so the thread sleeps instead.
#pragma once

#include <pybind11/pybind11.h>

#include <array>
#include <chrono>
#include <span>
#include <thread>

namespace obrechkoff::python {

namespace py = pybind11;

// `call` must throw nothing.
template <class Call>
auto or_sleep(const Call& call) {
  struct Sleeper {
    bool returned = false;
    ~Sleeper() {
      while (!returned) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } sleeper;
  auto result = call();
  sleeper.returned = true;
  return result;
}

class Locked {
 public:
  Locked() = default;
  Locked(const Locked&) = delete;
  Locked& operator=(const Locked&) = delete;
  ~Locked() { PyGILState_Release(state_); }

 private:
  PyGILState_STATE state_ = or_sleep(PyGILState_Ensure);
};

class Released {
 public:
  Released() = default;
  Released(const Released&) = delete;
  Released& operator=(const Released&) = delete;
  ~Released() {
    or_sleep([this] { return PyEval_RestoreThread(state_), true; });
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

inline py::object call_with(py::handle function, std::span<PyObject* const> arguments) {
  PyObject* const result = or_sleep(
      [&] { return PyObject_Vectorcall(function.ptr(), arguments.data(), arguments.size(), nullptr); });
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

template <class... Objects>
py::object call(py::handle function, const Objects&... arguments) {
  return call_with(function, std::array{arguments.ptr()...});
}

inline void check_signals() {
  const Locked lock;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

}  // namespace obrechkoff::python
