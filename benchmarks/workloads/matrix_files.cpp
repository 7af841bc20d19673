#include "workloads/matrix_files.hpp"

#include <iomanip>

#include "write_file.hpp"

namespace bench {
namespace {

void write_lower_triangle(const std::filesystem::path& path, const SparseMatrix& matrix) {
  write_file(path, [&](std::ostream& out) {
    out << "%%MatrixMarket matrix coordinate real symmetric\n"
        << matrix.size() << ' ' << matrix.size() << ' ' << (matrix.values.size() + matrix.size()) / 2 << '\n'
        << std::setprecision(exact_digits);
    for (int row = 0; row < static_cast<int>(matrix.size()); ++row) {
      for (int k = matrix.starts[row]; k < matrix.starts[row + 1] && matrix.indices[k] <= row; ++k)
        out << row + 1 << ' ' << matrix.indices[k] + 1 << ' ' << matrix.values[k] << '\n';
    }
  });
}

}  // namespace

void write_matrices(const Structure& structure, const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  write_lower_triangle(folder / "stiffness.mtx", structure.stiffness);
  write_lower_triangle(folder / "mass.mtx", structure.mass);
  write_file(folder / "direction.mtx", [&](std::ostream& out) {
    out << "%%MatrixMarket matrix array real general\n"
        << structure.size() << " 1\n"
        << std::setprecision(exact_digits);
    for (const double entry : structure.direction) out << entry << '\n';
  });
}

}  // namespace bench
