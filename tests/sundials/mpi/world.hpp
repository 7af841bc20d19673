// The ranks of a test, and the chain and the vectors spread over them.
#pragma once

#include "sundials/vectors/chain.hpp"

namespace fixtures {

int rank();
int ranks();

// Calls of MPI_Allreduce by anyone, seen through MPI's profiling interface.
long allreduce_calls();

bool same_on_all_ranks(std::vector<long> numbers);

enum class Shares { equal, unequal, one_empty };

Chain spread(Chain chain, Shares shares);

struct VectorKind {
  const char* name;
  MakeVector make;
};

N_Vector make_parallel(Session& session, int length);
N_Vector make_mpi_many(Session& session, int length);
N_Vector make_plain(Session& session, int length);
N_Vector join(Session& session, std::vector<N_Vector> parts);
std::vector<VectorKind> vector_kinds();

}  // namespace fixtures
