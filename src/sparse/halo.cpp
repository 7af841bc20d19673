#include "sparse/halo.hpp"

#if OBRECHKOFF_HAVE_MPI

#include <algorithm>

namespace obrechkoff::detail {

template <class Number>
void Halo::exchange(const std::vector<Link>& sends, const Number* from, const std::vector<Link>& receives,
                    Number* to) {
  MPI_Datatype type = std::is_same_v<Number, int>      ? MPI_INT
                      : std::is_same_v<Number, double> ? MPI_DOUBLE
                                                       : MPI_C_DOUBLE_COMPLEX;
  MPI_Request* request = requests_.data();
  for (const Link& link : receives)
    MPI_Irecv(to + link.start, link.count, type, link.rank, 0, comm_, request++);
  for (const Link& link : sends)
    MPI_Isend(from + link.start, link.count, type, link.rank, 0, comm_, request++);
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
}

Halo::Halo(const Ranks& ranks, int first, std::span<const int> used) {
  std::vector<int> firsts;
  std::vector<int> asked;
  std::vector<int> given;
  ranks.together([&] {
    for (std::vector<int>* list : {&firsts, &asked, &given}) list->resize(ranks.size());
  });
  MPI_Allgather(&first, 1, MPI_INT, firsts.data(), 1, MPI_INT, ranks.comm());
  // A rank without components has the same first as the next, so the last of equals is the owner.
  for (const int index : used)
    ++asked[std::upper_bound(firsts.begin(), firsts.end(), index) - firsts.begin() - 1];
  MPI_Alltoall(asked.data(), 1, MPI_INT, given.data(), 1, MPI_INT, ranks.comm());

  ranks.together([&] {
    const auto link = [&](const std::vector<int>& counts, std::vector<Link>& links) {
      int start = 0;
      for (int rank = 0; rank < ranks.size(); start += counts[rank++]) {
        if (counts[rank] > 0) links.push_back({rank, start, counts[rank]});
      }
      return start;
    };
    link(asked, owners_);
    shared_.resize(link(given, users_));
    buffer_.resize(shared_.size());
    requests_.resize(owners_.size() + users_.size());
  });
  MPI_Comm_dup(ranks.comm(), &comm_);
  exchange(owners_, used.data(), users_, shared_.data());
  for (int& place : shared_) place -= first;
}

Halo::~Halo() {
  if (mpi_is_running()) MPI_Comm_free(&comm_);
}

void Halo::fetch(const double* owned, double* used) {
  auto* packed = reinterpret_cast<double*>(buffer_.data());
  for (std::size_t k = 0; k < shared_.size(); ++k) packed[k] = owned[shared_[k]];
  exchange(users_, packed, owners_, used);
}

void Halo::deliver(const std::complex<double>* used, std::complex<double>* owned) {
  exchange(owners_, used, users_, buffer_.data());
  for (std::size_t k = 0; k < shared_.size(); ++k) owned[shared_[k]] = buffer_[k];
}

}  // namespace obrechkoff::detail

#endif
