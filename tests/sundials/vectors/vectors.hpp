// Creates, reads and writes every kind of N_Vector in the same way.
#pragma once

#include <obrechkoff/obrechkoff.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace fixtures {

using Values = std::vector<double>;

// A context, and whatever must be freed before it.
class Session {
 public:
  Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  operator SUNContext() const { return context_; }

  // Runs in reverse order.
  void at_end(std::function<void()> action) { actions_.push_back(std::move(action)); }

  N_Vector keep(N_Vector vector);
  N_Vector serial(const Values& values);
  N_Vector clone(N_Vector vector) { return keep(N_VClone(vector)); }
  N_Vector many(std::vector<N_Vector> parts);
  ObrechkoffMem integrator(int method);

  // One whose errors and warnings are added to `messages`.
  ObrechkoffMem quiet_integrator(int method);
  std::string messages;

 private:
  SUNContext context_ = nullptr;
  std::vector<std::function<void()>> actions_;
};

// Makes a vector of this local length.
using MakeVector = std::function<N_Vector(Session&, int)>;
N_Vector make_serial(Session& session, int length);
N_Vector make_many(Session& session, int length);

// Of this process.
Values values_of(N_Vector vector);
void assign(N_Vector vector, const Values& values);

// NaN if there is one.
double distance(const Values& a, const Values& b);

// A user's vector with the operations that ARKODE requires and no others: no array, length or communicator.
struct PlainVector {
  Values values;
  double length = static_cast<double>(values.size());              // On all processes together.
  std::function<double(double)> sum = [](double x) { return x; };  // Over all processes.
  std::function<double(double)> largest = [](double x) { return x; };

  // `products` adds N_VProd and N_VDotProd, which the Krylov solvers need.
  [[nodiscard]] N_Vector create(SUNContext context, bool products) const;
  static PlainVector& of(N_Vector vector) { return *static_cast<PlainVector*>(vector->content); }
};

}  // namespace fixtures
