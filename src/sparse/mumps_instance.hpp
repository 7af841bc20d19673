// One instance of complex MUMPS, silent and with its matrix and vectors distributed.
#pragma once

#include "sparse/ranks.hpp"

#if OBRECHKOFF_HAVE_MUMPS

#include <zmumps_c.h>

namespace obrechkoff::detail {

// Starting, running and destroying it are collective.
class MumpsInstance {
 public:
  enum Job { end = -2, begin = -1, analyse = 1, factor = 2, solve = 3 };

  MumpsInstance(const Ranks& ranks, int threads) : ranks_(ranks), threads_(threads) {}
  MumpsInstance(const MumpsInstance&) = delete;
  MumpsInstance& operator=(const MumpsInstance&) = delete;
  ~MumpsInstance();

  ZMUMPS_STRUC_C data{};

  void start(bool symmetric);
  [[nodiscard]] bool started() const { return started_; }

  // Returns whether it has succeeded, which is the same on all ranks.
  bool run(Job job);

  // Throws after a failure.
  void check() const;
  [[nodiscard]] bool singular() const;
  [[nodiscard]] bool out_of_memory() const;
  [[nodiscard]] bool outgrew_estimate() const;

  // Numbered from 1, as in the manual.
  int& icntl(int number) { return data.icntl[number - 1]; }
  [[nodiscard]] int info(int number) const { return data.info[number - 1]; }

 private:
  Ranks ranks_;
  int threads_;
  bool started_ = false;
  bool contended_ = false;  // Other threads of some rank may be calling MUMPS too.
};

}  // namespace obrechkoff::detail

#endif
