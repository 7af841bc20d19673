#include "sundials/vectors/nvector_space.hpp"

#include <algorithm>

namespace obrechkoff::detail {
namespace {

double length_of(N_Vector vector) {
  return vector->ops->nvgetlength != nullptr ? static_cast<double>(N_VGetLength(vector)) : 0;
}

N_Vector checked(N_Vector vector) {
  require(vector != nullptr && vector->ops != nullptr, "y0 is null");
  const auto& ops = *vector->ops;
  const auto need = [](auto operation, const char* name) {
    require(operation != nullptr, "y0 lacks the vector operation ", name);
  };
  need(ops.nvclone, "N_VClone");
  need(ops.nvdestroy, "N_VDestroy");
  need(ops.nvlinearsum, "N_VLinearSum");
  need(ops.nvconst, "N_VConst");
  need(ops.nvdiv, "N_VDiv");
  need(ops.nvscale, "N_VScale");
  need(ops.nvabs, "N_VAbs");
  need(ops.nvinv, "N_VInv");
  need(ops.nvmaxnorm, "N_VMaxNorm");
  need(ops.nvwrmsnorm, "N_VWrmsNorm");
  require(ops.nvgetlength == nullptr || N_VGetLength(vector) > 0, "y0 is empty");
  return vector;
}

void transfer_buffer(Archive& archive, N_Vector vector) {
  const auto& ops = *vector->ops;
  require(ops.nvbufsize != nullptr && ops.nvbufpack != nullptr && ops.nvbufunpack != nullptr,
          "a saved state needs the vector operations N_VBufSize, N_VBufPack and N_VBufUnpack");
  sunindextype size = 0;
  check_operation(N_VBufSize(vector, &size), "N_VBufSize");
  if (size < 0) fail(OBR_VECTOROP_ERR, "N_VBufSize gave the size ", size);
  std::vector<double> buffer((size + sizeof(double) - 1) / sizeof(double));
  if (!archive.reading() && !archive.counting())
    check_operation(N_VBufPack(vector, buffer.data()), "N_VBufPack");
  archive.numbers(buffer.data(), buffer.size());
  if (archive.reading()) check_operation(N_VBufUnpack(vector, buffer.data()), "N_VBufUnpack");
}

// SUNDIALS' own routine for a ManyVector packs a third part over the second.
void transfer_vector(Archive& archive, N_Vector vector) {
  if (const auto array = LocalArray::of(vector)) return archive.numbers(array->data, array->size);
  const sunindextype parts = count_subvectors(vector);
  if (parts == 0) return transfer_buffer(archive, vector);
  for (sunindextype i = 0; i < parts; ++i) transfer_vector(archive, subvector(vector, i));
}

}  // namespace

NVectorSpace::NVectorSpace(N_Vector prototype)
    : prototype_(clone(checked(prototype))),
      communicator_(prototype_.get()),
      distributed_(communicator_.distributed()),
      global_size_(length_of(prototype)),
      share_(1 / global_size_) {
  if (const auto array = LocalArray::of(prototype_.get())) {
    contiguous_ = true;
    local_size_ = array->size;
    threads_ = array->threads;
    if (has_replaced_operations(prototype_.get()))
      operations_.emplace(prototype, VectorOperations::Manner{.local = false, .own_norms = true});
    return;
  }
  const auto& ops = *prototype->ops;
  const bool local =
      distributed() && global_size_ > 0 && ops.nvwsqrsumlocal != nullptr && ops.nvdotprodlocal != nullptr;
  operations_.emplace(prototype, VectorOperations::Manner{.local = local, .own_norms = false});
  if (!communicator_.known() &&
      (kind_of(prototype) == SUNDIALS_NVEC_CUSTOM || ops.nvgetcommunicator != nullptr)) {
    messenger_ = clone(prototype);
    distributed_ = true;
  }
}

NVector NVectorSpace::vector() {
  Owned<N_Vector> handle = clone(prototype_.get());
  double* data = contiguous() ? LocalArray::of(handle.get())->data : nullptr;
  if (operations_) {
    N_VConst(0, handle.get());
  } else {
    zero_contiguous(data, local_size_, threads_);
  }
  return {std::move(handle), data};
}

void NVectorSpace::provide(Stages& stages, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    if (stages[i] == nullptr) stages[i] = vector();
  }
}

NVector NVectorSpace::borrow(N_Vector vector, const char* name) const {
  require(vector != nullptr && vector->ops != nullptr, name, " is null");
  require(kind_of(vector) == kind_of(prototype_.get()), name, " is another kind of vector than y0");
  require(length_of(vector) == global_size_, name, " has length ", length_of(vector), ", but y0 has length ",
          global_size_);
  if (!contiguous()) return {vector, nullptr};
  const auto array = LocalArray::of(vector);
  require(array && array->size == local_size_, name, " has another local length than y0");
  require(array->data != nullptr || local_size_ == 0, name, " has no data array");
  return {vector, array->data};
}

void NVectorSpace::total_with_faults(std::span<double> sums) {
  // The vector's own norms are global and means already.
  if (operations_ && !operations_->local()) {
    if (largest(faults.severity()) != 0) std::fill(sums.begin(), sums.end(), NAN);
    return;
  }
  if (faults.any()) std::fill(sums.begin(), sums.end(), NAN);
  ++reductions_;
  communicator_.sum(sums);
  for (double& sum : sums) sum *= share_;
}

int NVectorSpace::largest(int own) {
  if (!distributed_) return own;
  ++reductions_;
  if (!messenger_) return communicator_.largest(own);
  N_VConst(own, messenger_.get());
  return static_cast<int>(N_VMaxNorm(messenger_.get()));
}

Failure NVectorSpace::diagnose() { return faults.resolve(largest(faults.severity())); }

std::size_t NVectorSpace::stored_size() const {
  Archive counter;
  transfer_vector(counter, prototype_.get());
  return counter.size() / sizeof(double);
}

void NVectorSpace::transfer(Archive& archive, const Vector& vector) const {
  transfer_vector(archive, vector);
}

void NVectorSpace::transfer(Archive& archive, const Stages& stages, std::size_t count) const {
  for (std::size_t i = 0; i < count; ++i) transfer(archive, stages[i]);
}

void NVectorSpace::fill(double value, const Vector& out) const {
  if (operations_) return N_VConst(value, out);
  std::fill_n(out.data(), local_size_, value);
}

void NVectorSpace::copy(const Vector& from, const Vector& to) {
  sweep([&](auto& e) { e.set(to, e.get(from)); });
}

void NVectorSpace::combine(double a, const Vector& x, double b, const Vector& y, const Vector& out) {
  sweep([&](auto& e) { e.set(out, e.get(x) * a + e.get(y) * b); });
}

double NVectorSpace::norm(const Vector& x) {
  return root(sweep<1>([&](auto& e) { e.add_square(0, e.get(x)); })[0]);
}

double NVectorSpace::norm(const Vector& x, const Vector& weights) {
  return root(sweep<1>([&](auto& e) { e.add_square(0, e.get(x) * e.get(weights)); })[0]);
}

}  // namespace obrechkoff::detail
