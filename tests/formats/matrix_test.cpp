#include "formats/matrix.hpp"

#include <cmath>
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
Matrix only_matrix(const Text& text) { return read_matrix(text); }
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
      only_matrix,
      {{"2 2 1\n1 1 1\n", "f:1: this is ambiguous"},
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
  expect_refusals(only_matrix, {{with("rsa", "csa"), "f:3: the matrix is complex"},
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

TEST(Vector, IsTheRightSideOfAHarwellBoeingFile) {
  const std::string head = "T\n 5 1 1 1 2\nRUA 3 3 3 0\n(4I2) (3I2) (3F4.1) (4F5.1)\n",
                    matrix = " 1 2 3 4\n 1 2 3\n 7.0 8.0 9.0\n";
  const std::string full = head + "FGN 2 0\n" + matrix + "  1.5  0.0-20.0  4.0\n  5.0  6.0\n";
  const std::string single = head + "F 1 0\n" + matrix + "  1.5  0.0 -20.\n";
  for (const auto& [form, bytes] : saved_forms(single))
    EXPECT_THAT(three_values(Text("f", bytes, {})), ElementsAre(1.5, 0, -20)) << form;
  EXPECT_THAT(three_values(Text("f", full, {})), ElementsAre(1.5, 0, -20));
  EXPECT_THAT(warnings_of(three_values, full), testing::HasSubstr("of 2 right-hand sides, the first"));
  EXPECT_THAT(three_values(Text("f", head + "M 1 2\n" + matrix + " 1 3\n 1 3\n  1.5-20.0\n", {})),
              ElementsAre(1.5, 0, -20));
  expect_refusals(three_values, {{head + "F 1 0\n" + matrix, "the file is truncated"}});
}

TEST(Triplets, SavedFormsGiveTheSameValues) {
  for (const char* clean :
       {"1,1,2.5\n2,1,-1e-3\n2,2,4e+1\n", "row,col,value\n1,1,2.5\n1,2,-1e-3\n2,2,4e+1\n",
        "1,1,2.5\n1,2,-1e-3\n2,1,-1e-3\n2,2,3e+1\n2,2,1e+1\n", "2,2,3\n1,1,2.5\n2,1,-1e-3\n2,2,4e+1\n",
        "7,3,7,3,4e+1\n7,3,-1,1,-1e-3\n-1,1,-1,1,2.5\n"}) {
    for (const auto& [form, bytes] : saved_table_forms(clean))
      EXPECT_EQ(dense(bytes), symmetric) << form << '\n' << bytes;
  }
  EXPECT_EQ(dense(" 1.0000000e+00 1.0000000e+00 5.0000000e+00\n 2.0000000e+00 2.0000000e+00 0.0000000e+00\n"),
            (Dense{{5, 0}, {0, 0}}));
  EXPECT_EQ(dense("1 1 2\n2 2 3\n"), (Dense{{2, 0}, {0, 3}}));
  EXPECT_EQ(dense("1 1 2\n2 2 3\n3 3 4\n"), (Dense{{2, 0, 0}, {0, 3, 0}, {0, 0, 4}}));
  EXPECT_EQ(dense("1 2 5\n2 1 0\n"), (Dense{{0, 5}, {0, 0}}));
  EXPECT_THAT(only_matrix(Text("f", "7,3, -1,1, 2.0\n", {})).labels, ElementsAre(Label{-1, 1}, Label{7, 3}));
}

TEST(Triplets, FaultsNameTheirLine) {
  const std::string start = "1 1 1.0\n2 2 1.0\n3 3 1.0\n4 4 1.0\n";
  expect_refusals(only_matrix, {{start + "0 0 1.0\n", "f:5: the row index is 0"},
                                {start + "5 5", "f:5: the file may be truncated"},
                                {start + "5 5 nan\n", "f:5: the value is 'nan'"},
                                {start + "x 5 1.0\n", "f:5: the row index is 'x'"},
                                {"l 1 1.0\n" + start, "f:1: this looks like a damaged row"},
                                {start + "5 1e9 1.0\n", "f:5: the column index is '1e9', out of range"},
                                {"1 2 3 4\n5 6 7 8\n", "f:1: the format is unknown"},
                                {"Dear reader\n", "f:1: the format is unknown"}});
}

TEST(DenseTable, SavedFormsGiveTheSameValues) {
  for (const char* clean :
       {"2.5,-1e-3\n-1e-3,4e+1\n", "V1,V2\n2.5,-1e-3\n-1e-3,4e+1\n", "0,1\n2.5,-1e-3\n-1e-3,4e+1\n",
        ",0,1\n0,2.5,-1e-3\n1,-1e-3,4e+1\n", ",101,205\n101,2.5,-1e-3\n205,-1e-3,4e+1\n",
        "dof,1,2\nux,2.5,-1e-3\nuy,-1e-3,4e+1\n", "ux,2.5,-1e-3\nuy,-1e-3,4e+1\n",
        "0,1,2\n1,2.5,-1e-3\n2,-1e-3,4e+1\n"}) {
    for (const auto& [form, bytes] : saved_table_forms(clean))
      EXPECT_EQ(dense(bytes), symmetric) << form << '\n' << bytes;
  }
  EXPECT_EQ(dense("5\n"), (Dense{{5}}));
  EXPECT_EQ(dense(",1,2\n1,2,1\n2,1,2\n"), (Dense{{2, 1}, {1, 2}}));
  EXPECT_EQ(dense("2 -1 0\n-1 2 -1\n0 -1 1\n"), (Dense{{2, -1, 0}, {-1, 2, -1}, {0, -1, 1}}));
  EXPECT_THAT(warnings_of(only_matrix, "2 1 1\n1 2 1\n1 1 2\n"), testing::HasSubstr("read as a dense 3 x 3"));
  expect_refusals(only_matrix,
                  {{"4,1,0,0\n1,4,1,0\n0,1,4,1\n", "3 rows of 4 fields are neither"},
                   {"n/a,1.5,0\n1.5,4,1\n0,1,4\n", "f:1: this looks like a damaged row"},
                   {",a,b\na,4,n/a\nb,1,4\n", "f:2: the value is 'n/a'"},
                   {"4,1\n,4\n", "f:2: the value is missing"},
                   {",b,a\na,1,2\nb,2,3\n", "f:1: the labels of the columns are not in the order"}});
}

const std::string punch =
    "$ A comment\n"
    "DMIG    KAAX           0       6       2       0                       2\n"
    "DMIG*   KAAX                          10               3\n"
    "*                     10               3 2.500000000D+00\n"
    "DMIG*   KAAX                          20               1\n"
    "*                     10               3-1.000000000D-03\n"
    "*                     20               1 4.000000000D+01\n";

TEST(Dmig, SavedFormsGiveTheSameValues) {
  const std::string small =
      "DMIG    STIFF          0       1       1\n"
      "DMIG    STIFF         10       3              10       3     2.5        +A\n"
      "+A            20       1   -1.-3\n"
      "DMIG\tSTIFF\t20\t1\t\t10\t3\t-.001\n"
      "GRID          10\n"
      "               1       1     7.0\n"
      "DMIG    STIFF         20       1              20       1    4.+1\n";
  const std::string free =
      "DMIG,K2,0,6,1\nDMIG,K2,10,3,,10,3,2.5,,+\n+,20,1,-1.e-3\nDMIG,K2,20,1,,20,1,40.\n";
  for (const std::string& clean : {punch, small, free}) {
    for (const auto& [form, bytes] : saved_forms(clean)) {
      // These move the columns.
      if (clean != free && (form == "padding" || form == "typographic minus")) continue;
      EXPECT_EQ(dense(bytes), symmetric) << form << '\n' << bytes;
    }
  }
  EXPECT_THAT(only_matrix(Text("f", punch, {})).labels, ElementsAre(Label{10, 3}, Label{20, 1}));
}

TEST(Dmig, TheMatrixIsChosenByItsName) {
  const std::string both =
      punch + "DMIG,MAAX,0,6,1\nDMIG,MAAX,10,3,,10,3,9.\nDMIG,MUG1T,0,9,1\nDMIG,K4AAX,0,6,1\n";
  EXPECT_EQ(dense(read_matrix(Text("f", both, {}), "K")), symmetric);
  EXPECT_EQ(dense(read_matrix(Text("f", both, {}), "M")), (Dense{{9}}));
  const Scratch scratch;
  EXPECT_EQ(dense(load_matrix(scratch.write("model.pch", both) + ":maax", "K", {})), (Dense{{9}}));
  expect_refusals([](const Text& text) { read_matrix(text, "B"); },
                  {{both, "choose among 'KAAX', 'MAAX', 'K4AAX'"}, {punch, "choose among"}});
  expect_refusals(
      only_matrix,
      {{replaced(punch, "6       2", "6       4"), "f:2: the matrix is complex"},
       {punch + "DMIG,KAAX,10,3,,20,1,1.\n", "f:8: the matrix is symmetric"},
       {punch + "DMIG*   KAAX                          30               1\n", "f:8: the file is truncated"},
       {replaced(punch, "2.500000000D+00", "2.50000000OD+00"), "f:4: the value is"}});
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
      only_matrix,
      {{contents_of(shared_file("mtx-variants/complex_hermitian.mtx")), "complex"},
       {contents_of(shared_file("mtx-variants/coordinate_pattern_symmetric_row.mtx")), "pattern"}});
}

TEST(SharedMatrices, ExportsHaveTheirListedSums) {
  SKIP_WITHOUT_SHARED_DATA();
  struct Listed {
    std::string file;
    std::size_t order;
    double trace, sum, absolute_sum;
  };
  for (const Listed& listed : {Listed{"abaqus_nodedof_beam_STIF1.mtx", 14, 40122666.67, 1.512e7, 85365333.33},
                               Listed{"abaqus_nodedof_beam_MASS1.mtx", 14, 203.685, 231.84, 517.59},
                               Listed{"abaqus_coord_rotor_STIF1.mtx", 345, 2.902162765e12, 0, 1.518353531e13},
                               Listed{"abaqus_coord_rotor_MASS1.mtx", 345, 233.8981533, 233.898, 233.8981533},
                               Listed{"nastran_dmig.pch", 15, 42831.2, 0, 85662.4},
                               Listed{"dense_frame2d_K.csv", 18, 666582.8399, 253371, 1437534.468},
                               Listed{"calculix_beamf4.sti", 720, 167529843.3, 1.55481e6, 1280717308},
                               Listed{"calculix_beamf4.mas", 720, 1.984666667e-7, 2.73e-7, 2.3374e-6}}) {
    SCOPED_TRACE(listed.file);
    const Matrix matrix = load_matrix(shared_file("exports/" + listed.file), "K", {});
    double trace = 0, absolute_sum = 0;
    for (const Entry& entry : matrix.entries) {
      trace += entry.row == entry.column ? entry.value : 0;
      absolute_sum += std::abs(entry.value);
    }
    EXPECT_EQ(matrix.rows, listed.order);
    EXPECT_NEAR(trace / listed.trace, 1, 1e-9);
    EXPECT_NEAR(absolute_sum / listed.absolute_sum, 1, 1e-9);
    EXPECT_NEAR(sum_of(matrix), listed.sum, 1e-5 * listed.sum + 1e-14 * absolute_sum);
  }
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
