// M y'' = f(t, y, y') through the C API, with collocation and a band Jacobian by differences.
#pragma once

#include <gtest/gtest.h>
#include <nvector/nvector_serial.h>
#include <obrechkoff/obrechkoff.h>
#include <sunmatrix/sunmatrix_band.h>

#include <functional>
#include <span>
#include <string>
#include <sundials/sundials_context.hpp>
#include <vector>

namespace obrechkoff::test {

class Structure {
 public:
  using Values = std::span<const double>;
  using Force = std::function<void(double t, Values y, Values v, std::span<double> f)>;

  Structure(Force force, std::vector<double> y0, std::vector<double> v0, int half_band, bool damped = false)
      : y(std::move(y0)),
        v(std::move(v0)),
        force_(std::move(force)),
        mem_(ObrechkoffCreate(OBR_COLLOCATION, context_)) {
    const auto size = static_cast<sunindextype>(y.size());
    position_ = N_VMake_Serial(size, y.data(), context_);
    velocity_ = N_VMake_Serial(size, v.data(), context_);
    jacobian_ = SUNBandMatrix(size, half_band, half_band, context_);
    const auto undamped = [](double t, N_Vector x, N_Vector f, void* data) { return call(t, x, x, f, data); };
    EXPECT_EQ(damped ? ObrechkoffInitDamped(mem_, call, 0, position_, velocity_)
                     : ObrechkoffInit(mem_, undamped, 0, position_, velocity_),
              0);
    ObrechkoffSetUserData(mem_, this);
    const auto keep = [](int, const char*, const char*, char* text, void* kept) {
      *static_cast<std::string*>(kept) += text;
    };
    ObrechkoffSetErrHandlerFn(mem_, keep, &messages);
    EXPECT_EQ(ObrechkoffSetLinearSolver(mem_, nullptr, jacobian_), 0) << messages;
  }
  Structure(const Structure&) = delete;
  Structure& operator=(const Structure&) = delete;
  ~Structure() {
    ObrechkoffFree(&mem_);
    SUNMatDestroy(jacobian_);
    N_VDestroy(position_);
    N_VDestroy(velocity_);
  }

  std::vector<double> y;
  std::vector<double> v;
  double time = 0;
  std::string messages;

  operator ObrechkoffMem() const { return mem_; }

  void set_masses(const std::vector<double>& masses) {
    SUNMatrix matrix = SUNBandMatrix(static_cast<sunindextype>(y.size()), 0, 0, context_);
    for (std::size_t i = 0; i < y.size(); ++i) SM_COLUMN_B(matrix, i)[0] = masses[i];
    EXPECT_EQ(ObrechkoffSetMassMatrix(mem_, matrix), 0) << messages;
    SUNMatDestroy(matrix);
  }

  void evolve(double t, int task = OBR_NORMAL) {
    ASSERT_GE(ObrechkoffEvolve(mem_, t, position_, velocity_, &time, task), 0) << messages;
  }

  std::vector<double> derivative(double t, int k) {
    std::vector<double> values(y.size());
    N_Vector out = N_VMake_Serial(static_cast<sunindextype>(y.size()), values.data(), context_);
    EXPECT_EQ(ObrechkoffGetDky(mem_, t, k, out), 0) << messages;
    N_VDestroy(out);
    return values;
  }

  long count(int (*getter)(ObrechkoffMem, long*)) const {
    long value = -1;
    getter(mem_, &value);
    return value;
  }

 private:
  static int call(double t, N_Vector x, N_Vector xp, N_Vector f, void* data) {
    auto& self = *static_cast<Structure*>(data);
    const auto values = [&](N_Vector vector) { return std::span(NV_DATA_S(vector), self.y.size()); };
    self.force_(t, values(x), values(xp), values(f));
    return 0;
  }

  sundials::Context context_;
  Force force_;
  ObrechkoffMem mem_;
  N_Vector position_;
  N_Vector velocity_;
  SUNMatrix jacobian_;
};

}  // namespace obrechkoff::test
