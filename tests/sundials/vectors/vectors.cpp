#include "sundials/vectors/vectors.hpp"

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>

#include <algorithm>
#include <cmath>
#include <span>

#if OBRECHKOFF_HAVE_MPI
#include <nvector/nvector_mpimanyvector.h>
#include <nvector/nvector_parallel.h>
#endif

namespace fixtures {
namespace {

void for_each_array(N_Vector vector, const std::function<void(std::span<double>)>& visit) {
  if (vector->ops->nvgetvectorid == nullptr) return visit(PlainVector::of(vector).values);
  switch (N_VGetVectorID(vector)) {
    case SUNDIALS_NVEC_MANYVECTOR:
      for (sunindextype i = 0; i < N_VGetNumSubvectors_ManyVector(vector); ++i)
        for_each_array(N_VGetSubvector_ManyVector(vector, i), visit);
      return;
#if OBRECHKOFF_HAVE_MPI
    case SUNDIALS_NVEC_MPIPLUSX:
    case SUNDIALS_NVEC_MPIMANYVECTOR:
      for (sunindextype i = 0; i < N_VGetNumSubvectors_MPIManyVector(vector); ++i)
        for_each_array(N_VGetSubvector_MPIManyVector(vector, i), visit);
      return;
    case SUNDIALS_NVEC_PARALLEL:
      return visit({NV_DATA_P(vector), static_cast<std::size_t>(NV_LOCLENGTH_P(vector))});
#endif
    default:
      return visit({N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector))});
  }
}

}  // namespace

Session::Session() {
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &context_);
#else
  SUNContext_Create(nullptr, &context_);
#endif
}

Session::~Session() {
  std::for_each(actions_.rbegin(), actions_.rend(), [](const auto& action) { action(); });
  SUNContext_Free(&context_);
}

N_Vector Session::keep(N_Vector vector) {
  at_end([vector] { N_VDestroy(vector); });
  return vector;
}

N_Vector Session::serial(const Values& values) {
  N_Vector vector = make_serial(*this, static_cast<int>(values.size()));
  assign(vector, values);
  return vector;
}

N_Vector Session::many(std::vector<N_Vector> parts) {
  return keep(N_VNew_ManyVector(static_cast<sunindextype>(parts.size()), parts.data(), context_));
}

ObrechkoffMem Session::integrator(int method) {
  ObrechkoffMem mem = ObrechkoffCreate(method, context_);
  at_end([mem]() mutable { ObrechkoffFree(&mem); });
  return mem;
}

ObrechkoffMem Session::quiet_integrator(int method) {
  ObrechkoffMem mem = integrator(method);
  ObrechkoffSetErrHandlerFn(
      mem,
      [](int, const char*, const char*, char* text, void* data) { *static_cast<std::string*>(data) += text; },
      &messages);
  return mem;
}

N_Vector make_serial(Session& session, int length) { return session.keep(N_VNew_Serial(length, session)); }

N_Vector make_many(Session& session, int length) {
  return session.many({make_serial(session, length / 3), make_serial(session, length - length / 3)});
}

Values values_of(N_Vector vector) {
  Values values;
  for_each_array(vector,
                 [&](std::span<double> part) { values.insert(values.end(), part.begin(), part.end()); });
  return values;
}

void assign(N_Vector vector, const Values& values) {
  std::size_t next = 0;
  for_each_array(vector, [&](std::span<double> part) {
    for (double& x : part) x = values.at(next++);
  });
}

double distance(const Values& a, const Values& b) {
  double largest = a.size() == b.size() ? 0 : NAN;
  for (std::size_t i = 0; i < a.size() && !std::isnan(largest); ++i) {
    const double difference = std::abs(a[i] - b[i]);
    if (!(difference <= largest)) largest = difference;
  }
  return largest;
}

}  // namespace fixtures
