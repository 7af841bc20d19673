#pragma once

#include <obrechkoff/obrechkoff.h>

#include "callback.hpp"
#include "solver.hpp"
#include "sundials_objects.hpp"

namespace bench {

// An integrator of the C API, with the objects that it borrows.
class CIntegrator {
 public:
  // With more than one thread, the state is in OpenMP vectors.
  CIntegrator(int method, const Workload& workload, int threads = 1);
  CIntegrator(const CIntegrator&) = delete;
  CIntegrator& operator=(const CIntegrator&) = delete;

  ObrechkoffMem memory() const { return memory_.get(); }
  N_Vector y() const { return y_.get(); }
  N_Vector yp() const { return yp_.get(); }

  // Throws the library's message if the flag is negative.
  void check(int flag) const;

  // Gives the force to the library as a plain C function.
  template <class Force>
  void init(CountedForce<Force>& force) {
    const auto f = [](double t, N_Vector y, N_Vector ypp, void* data) {
      static_cast<CountedForce<Force>*>(data)->acceleration(t, N_VGetArrayPointer(y),
                                                            N_VGetArrayPointer(ypp));
      return 0;
    };
    check(ObrechkoffInit(memory(), f, 0, y(), yp()));
    check(ObrechkoffSetUserData(memory(), &force));
  }

  // Fixed steps divide `interval`.
  void configure(int harmonics, Setting setting, double interval);
  void use_klu(Matrix jacobian);
  void evolve(double t);

  // Evolves to the end of the workload, and returns [y; y'].
  std::vector<double> finish();

 private:
  const Workload& workload_;
  std::string message_;
  Vector y_, yp_;
  Matrix jacobian_;
  LinearSolver solver_;
  Owned<ObrechkoffMem, free_by_address<ObrechkoffMem, ObrechkoffFree>> memory_;
};

}  // namespace bench
