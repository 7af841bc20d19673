#include "sparse/supernodes.hpp"

#include <array>
#include <cstddef>
#include <cstring>

namespace obrechkoff::detail {
namespace {

using Number = Supernodes::Number;

// A complex number in one register. That is wide enough to keep up with memory, on any processor.
using Pair = double __attribute__((vector_size(16)));

// Columns that share a pass over the vector: as many as fit 16 registers.
constexpr int panel = 4;

Pair load(const Number* from) {
  Pair pair;
  std::memcpy(&pair, from, sizeof pair);
  return pair;
}

Number number(Pair pair) { return {pair[0], pair[1]}; }
Pair swapped(Pair pair) { return Pair{pair[1], pair[0]}; }

// y -= A x, for `Width` columns that lie `stride` apart. Row i of A goes to y[place(i)].
template <int Width, class Place>
void subtract_product(const Number* a, std::ptrdiff_t stride, int rows, const Number* x, Number* y,
                      Place place) {
  std::array<Pair, Width> real;
  std::array<Pair, Width> imaginary;
  for (int k = 0; k < Width; ++k) {
    real[k] = Pair{x[k].real(), x[k].real()};
    imaginary[k] = Pair{x[k].imag(), -x[k].imag()};
  }
  for (int i = 0; i < rows; ++i) {
    Pair straight = load(a + i) * real[0];
    Pair crossed = load(a + i) * imaginary[0];
    for (int k = 1; k < Width; ++k) {
      straight += load(a + k * stride + i) * real[k];
      crossed += load(a + k * stride + i) * imaginary[k];
    }
    Number& target = y[place(i)];
    target = number(load(&target) - (straight + swapped(crossed)));
  }
}

template <int Width>
void subtract_product(const Number* a, std::ptrdiff_t stride, int rows, const Number* x, Number* y) {
  subtract_product<Width>(a, stride, rows, x, y, [](int i) { return i; });
}

// y -= A^T x
template <int Width>
void subtract_transposed(const Number* a, std::ptrdiff_t stride, int rows, const Number* x, Number* y) {
  std::array<Pair, Width> straight{};
  std::array<Pair, Width> crossed{};
  for (int i = 0; i < rows; ++i) {
    const Pair value = load(x + i);
    for (int k = 0; k < Width; ++k) {
      straight[k] += load(a + k * stride + i) * value;
      crossed[k] += load(a + k * stride + i) * swapped(value);
    }
  }
  for (int k = 0; k < Width; ++k)
    y[k] -= Number(straight[k][0] - straight[k][1], crossed[k][0] + crossed[k][1]);
}

}  // namespace

void Supernodes::solve_lower(Number* x, Number* work) const {
  for (int node = 0; node < count; ++node) {
    const Block block(*this, node);
    for (int i = 0; i < block.height; ++i) work[i] = x[block.rows[i]];
    const auto eliminate = [&](int j, int end) {
      subtract_product<1>(block.at(j + 1, j), 0, end - j - 1, work + j, work + j + 1);
    };
    int j = 0;
    for (int end = panel; end <= block.width; j = end, end += panel) {
      for (int k = j; k < end - 1; ++k) eliminate(k, end);
      subtract_product<panel>(block.at(end, j), block.height, block.height - end, work + j, work + end);
    }
    for (; j < block.width; ++j) eliminate(j, block.height);
    for (int i = 0; i < block.height; ++i) x[block.rows[i]] = work[i];
  }
}

void Supernodes::solve_upper(const Upper& upper, Number* x) const {
  for (int node = count - 1; node >= 0; --node) {
    const Block block(*this, node);
    for (int j = block.width - 1; j >= 0; --j) {
      const int column = block.first + j;
      x[column] /= *block.at(j, j);
      subtract_product<1>(block.at(0, j), 0, j, x + column, x + block.first);
      const int start = upper.starts[column];
      subtract_product<1>(upper.values + start, 0, upper.starts[column + 1] - start, x + column, x,
                          [&](int i) { return upper.rows[start + i]; });
    }
  }
}

void Supernodes::solve_mirrored(Number* x, Number* work) const {
  for (int node = count - 1; node >= 0; --node) {
    const Block block(*this, node);
    for (int j = 0; j < block.width; ++j) work[j] = x[block.first + j] / *block.at(j, j);
    for (int i = block.width; i < block.height; ++i) work[i] = x[block.rows[i]];
    const auto substitute = [&](int j, int end) {
      subtract_transposed<1>(block.at(j + 1, j), 0, end - j - 1, work + j + 1, work + j);
    };
    int end = block.width;
    for (; end % panel != 0; --end) substitute(end - 1, block.height);
    for (int j = end - panel; j >= 0; end = j, j -= panel) {
      subtract_transposed<panel>(block.at(end, j), block.height, block.height - end, work + end, work + j);
      for (int k = end - 2; k >= j; --k) substitute(k, end);
    }
    for (int j = 0; j < block.width; ++j) x[block.first + j] = work[j];
  }
}

}  // namespace obrechkoff::detail
