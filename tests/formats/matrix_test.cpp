#include "formats/matrix.hpp"

#include <numeric>

#include "formats/saved_forms.hpp"
#include "support/files.hpp"

namespace obrechkoff::formats {
namespace {

using testing::ElementsAre;
using Dense = std::vector<std::vector<double>>;

Dense dense(const Matrix& matrix) {
  Dense rows(matrix.rows, std::vector<double>(matrix.columns));
  for (const Entry& entry : matrix.entries) rows[entry.row][entry.column] = entry.value;
  return rows;
}
Dense dense(const std::string& bytes) { return dense(read_matrix(Text("f", bytes, {}))); }
Matrix shared_matrix(const std::string& name) { return read_matrix(Text::load(shared_file(name), {})); }
std::vector<double> three_values(const Text& text) { return read_vector(text, 3); }

const Dense symmetric{{2.5, -1e-3}, {-1e-3, 40}};
const std::string banner = "%%MatrixMarket matrix ";
const std::string general = banner + "coordinate real general\n";
const std::string boeing =
    "A title\n 3 1 1 1 0\nrsa 2 2 3 0\n(3i3) (3i3) (1p,3e10.2)\n  1  3  4\n  1  2  2\n"
    "  2.50e+00 -1.00e-03  4.00e+01\n";

TEST(MatrixMarket, SavedFormsGiveTheSameValues) {
  const std::string coordinate =
      "%%MatrixMarket,matrix,coordinate,real,symmetric\n2,2,3\n1,1,2.5\n2,1,-1e-3\n2,2,4e+1\n";
  Cases forms = saved_table_forms(coordinate);
  for (const std::string& clean :
       {replaced(coordinate, ",", " "), banner + "array real symmetric\n2 2\n2.5\n-1e-3\n4e+1\n"}) {
    for (const auto& form : saved_forms(clean)) forms.push_back(form);
  }
  for (const auto& [form, bytes] : forms) {
    if (form != "quoted decimal commas") {
      EXPECT_EQ(dense(bytes), symmetric) << form;
    }
  }
}

TEST(MatrixMarket, EveryRealForm) {
  EXPECT_EQ(dense(general + "1 2 3\n1 2 1\n1 1 7 % first\n1.0 2e0 2\n"), (Dense{{7, 3}}));
  EXPECT_EQ(dense(banner + "coordinate integer symmetric\n2 2 1\n1 2 5\n"), (Dense{{0, 5}, {5, 0}}));
  EXPECT_EQ(dense(banner + "coordinate double skew-symmetric\n2 2 1\n2 1 5\n"), (Dense{{0, -5}, {5, 0}}));
  EXPECT_EQ(dense(banner + "array real general\n2 2\n1\n2\n3\n4\n"), (Dense{{1, 3}, {2, 4}}));
  EXPECT_EQ(dense(banner + "array real skew-symmetric\n3 3\n1\n2\n3\n"),
            (Dense{{0, -1, -2}, {1, 0, -3}, {2, 3, 0}}));
}

TEST(MatrixMarket, FaultsNameTheirLine) {
  expect_refusals(
      read_matrix,
      {{"2 2 1\n1 1 1\n", "f:1: the format is unknown"},
       {banner + "coordinate complex general\n1 1 1\n1 1 1 0\n", "f:1: the matrix is complex"},
       {banner + "coordinate pattern general\n1 1 1\n1 1\n", "f:1: the file holds only a pattern"},
       {banner + "coordinate real\n1 1 0\n", "f:1: the banner has nothing"},
       {general + "2 2 2\n1 1 1\n", "f:3: the file is truncated: it ends after 1 of the 2"},
       {general + "2 2 2\n1 1 1\n2 2", "f:4: the file is truncated"},
       {general + "1 1 4\n1 1 1e+09\n1 1 1e+09\n1 1 1e+09\n1 1 5e+0", "f:6: the file seems truncated"},
       {general + "2 2 1\n1 1 1\n2 2 1\n", "f:4: there is more than the 1 entries"},
       {general + "2 2 1\n3 1 1\n", "f:3: the row index is '3', out of range"},
       {general + "2 2 1\n1 0 1\n", "f:3: the column index is 0"},
       {general + "2 2 1\n1.5 1 1\n", "f:3: the row index is '1.5'"},
       {general + "2 2 1\n1 1 NaN\n", "f:3: the value is 'NaN'"},
       {general + "2 2 1\n1 1 1,234\n", "f:3: '1,234' is ambiguous"},
       {general + "2 2 2\n1 1 1e308\n1 1 1e308\n", "f:4: the sum of this entry and its repeats overflows"},
       {general + "99999999999999999999 2 1\n", "f:2: the number of rows"},
       {general + "2 2 99999999999\n", "f:2: the number of entries"},
       {general + "0 0 0\n", "f:2: the matrix has no rows"},
       {banner + "array real general\n100000000 100000000\n1\n", "f:3: the file is truncated"},
       {banner + "array real general\n2 2\n1 2\n3 4\n", "f:3: an array has one value a line"},
       {banner + "array real symmetric\n2 3\n", "f:2: a 2 x 3 matrix cannot be symmetric"},
       {banner + "coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n",
        "f:4: the header says that one triangle"},
       {banner + "coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "f:3: a skew-symmetric matrix cannot"}});
}

TEST(HarwellBoeing, SavedFormsGiveTheSameValues) {
  Cases forms = saved_forms(boeing);
  forms.emplace_back("decimal commas", replaced(replaced(boeing, "2.5", "2,5"), ".00", ",00"));
  forms.emplace_back("no title", boeing.substr(8));
  for (const auto& [form, bytes] : forms) EXPECT_EQ(dense(bytes), symmetric) << form;
}

TEST(HarwellBoeing, FollowsFortranFormats) {
  const std::string header = "T\n 3 1 1 1\nRSA 2 2 3 0\n(3I1) (3I1) ";
  EXPECT_EQ(dense(header + "(3D8.1)\n134\n122\n2.50D+00-1.0D-03 4.0D+01\n"), symmetric);
  EXPECT_EQ(dense(header + "(1P3F6.2)\n134\n122\n 25.00 -0.01400.00\n"), symmetric);
  EXPECT_EQ(
      dense("T\n 4 1 1 1 1\nRZA 2 2 1 0\n(3I2) (1I2) (1E8.1) (2F4.1)\nF 1 0\n 1 2 2\n 2\n 5.0E+00\n 1. 2.\n"),
      (Dense{{0, -5}, {5, 0}}));
}

TEST(HarwellBoeing, FaultsNameTheirLine) {
  const auto with = [](const std::string& from, const std::string& to) { return replaced(boeing, from, to); };
  expect_refusals(read_matrix, {{with("rsa", "csa"), "f:3: the matrix is complex"},
                                {with("rsa", "psa"), "f:3: the file holds only a pattern"},
                                {with("rsa", "rse"), "f:3: the file holds element matrices"},
                                {with("2 2 3", "2 2 99999999999"), "f:3: the number of entries"},
                                {with("3e10", "3q10"), "f:4: the Fortran format"},
                                {with("1  3  4", "1  3  2"), "f:5: the column pointer 2 is out of order"},
                                {with("1  2  2", "1  3  2"), "f:6: the row index is '3', out of range"},
                                {with("2.50e+00", "     NaN"), "f:7: the value is 'NaN'"},
                                {with("2.50e+00", "     250"), "f:7: '250' is ambiguous"},
                                {boeing + " 1.0\n", "f:8: there is more than"},
                                {boeing.substr(0, boeing.find("  2.5")), "f:6: the file is truncated"},
                                {boeing.substr(0, boeing.find("4.00")), "f:7: the"}});
}

TEST(Vector, IsAMatrixOrAPlainList) {
  Cases forms = saved_table_forms("load\n1.5\n0\n-2e+1\n");
  forms.insert(forms.end(),
               {{"one line", "1.5, 0, -20\n"},
                {"row", general + "1 3 2\n1 3 -20\n1 1 1.5\n"},
                {"column", banner + "array real general\n3 1\n1.5 0 -20\n"},
                {"vector", "%%MatrixMarket vector coordinate real general\n3 2\n1 1.5\n3 -20\n"}});
  for (const auto& [form, bytes] : forms) {
    EXPECT_THAT(three_values(Text("f", bytes, {})), ElementsAre(1.5, 0, -20)) << form;
  }
  expect_refusals(three_values, {{"1\n2\n", "f:2: the sizes disagree"},
                                 {general + "3 3 0\n", "f:2: the sizes disagree"},
                                 {"1 1\n2 2\n3 3\n", "f:1: a plain vector has one value a line"}});
}

double sum_of(const Matrix& matrix) {
  return std::accumulate(matrix.entries.begin(), matrix.entries.end(), 0.0,
                         [](double sum, const Entry& entry) { return sum + entry.value; });
}

TEST(SharedMatrices, VariantsHaveTheirListedValues) {
  SKIP_WITHOUT_SHARED_DATA();
  const Dense nist{
      {1, 0, 0, 6, 0}, {0, 10.5, 0, 0, 0}, {0, 0, 0.015, 0, 0}, {0, 250.5, 0, -280, 33.32}, {0, 0, 0, 0, 12}};
  const std::vector<std::pair<std::string, Dense>> listed{
      {"nist_ex1", nist},
      {"nist_ex1_freeformat", nist},
      {"windows_lineendings_nist_ex1_more_freeformat", nist},
      {"coordinate_symmetric_row", {{0, 0, 10}, {0, 0, 20}, {10, 20, 30}}},
      {"coordinate_symmetric_row_general_dup", {{0, 0, 10}, {0, 0, 20}, {10, 20, 60}}},
      {"coordinate_skew_symmetric_row", {{0, 0, -10}, {0, 0, -20}, {10, 20, 0}}},
      {"array_symmetric", {{1, 22, 33}, {22, 2, 44}, {33, 44, 3}}},
      {"array_skew-symmetric", {{0, -22, -33}, {22, 0, -44}, {33, 44, 0}}},
      {"2col_array", {{10, 20}, {11, 21}, {12, 22}}},
      {"row_3by4", {{1, 2, 3, 4}, {0, 0, 0, 0}, {0, 0, 0, 0}}},
      {"vector_array", {{101}, {202}, {0}, {404}}},
      {"comments_full", {{.646, .276, .162}, {.709, .679, .118}, {.754, .655, .498}}},
      {"empty", Dense(3, std::vector<double>(4))}};
  for (const auto& [name, values] : listed) {
    EXPECT_EQ(dense(shared_matrix("mtx-variants/" + name + ".mtx")), values) << name;
  }
  const Matrix facsimile = shared_matrix("mtx-variants/fs_183_6.rua");
  EXPECT_EQ(facsimile.rows, 183U);
  EXPECT_EQ(facsimile.entries.size(), 1000U);
  EXPECT_NEAR(sum_of(facsimile), -1.0819294711e8, 0.01);
  expect_refusals(
      read_matrix,
      {{contents_of(shared_file("mtx-variants/complex_hermitian.mtx")), "complex"},
       {contents_of(shared_file("mtx-variants/coordinate_pattern_symmetric_row.mtx")), "pattern"}});
}

TEST(SharedMatrices, StructuresHaveTheirListedSizes) {
  SKIP_WITHOUT_SHARED_DATA();
  const std::vector<std::tuple<std::string, std::size_t, std::size_t>> listed{
      {"k01", 48, 400},     {"m01", 48, 24},       {"k20", 485, 3135},     {"m20", 485, 485},
      {"k11", 1473, 34241}, {"m11", 1473, 1473},   {"m12", 1473, 19659},   {"k13", 2003, 83883},
      {"m13", 2003, 21181}, {"11eig", 1473, 1473}, {"k25", 15439, 252241}, {"m25", 15439, 15439}};
  for (const auto& [name, order, nonzeros] : listed) {
    const Matrix matrix = shared_matrix("structures/bcsst" + name + ".mtx");
    EXPECT_EQ(matrix.rows, order) << name;
    EXPECT_EQ(matrix.entries.size(), nonzeros) << name;
  }
  const Dense market = dense(shared_matrix("structures/bcsstk01.mtx"));
  EXPECT_EQ(dense(shared_matrix("structures/bcsstk01.rsa")), market);
  EXPECT_EQ(dense(shared_matrix("structures/bcsstk01.rb")), market);
}

}  // namespace
}  // namespace obrechkoff::formats
