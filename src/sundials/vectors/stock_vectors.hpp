// What is known of the vectors that come with SUNDIALS.
#pragma once

#include <optional>

#include "sundials/vectors/handles.hpp"

namespace obrechkoff::detail {

N_Vector_ID kind_of(N_Vector vector);

// The local array of a vector whose layout is known.
struct LocalArray {
  double* data;
  std::size_t size;
  int threads;

  static std::optional<LocalArray> of(N_Vector vector);
};

// Of a ManyVector or MPIManyVector; any other has none.
sunindextype count_subvectors(N_Vector vector);
N_Vector subvector(N_Vector vector, sunindextype index);

// Of a vector with a local array: whether the user has put arithmetic of their own into its table.
bool has_replaced_operations(N_Vector vector);

}  // namespace obrechkoff::detail
