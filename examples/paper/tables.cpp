#include "tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <exception>
#include <string>
#include <vector>

#include "experiments.hpp"

namespace paper {
namespace {

struct Row {
  const char* label;
  int steps;
  double published;  // With PL'' weights.
  int end_over_pi = 0;
};

struct Column {
  const char* title;
  double Outcome::*error;
};

struct Table {
  const char* title;
  Problem problem;
  const char* row_title;
  std::vector<Row> rows;
  const char* other_methods;
  std::vector<Column> columns;  // The first is what the paper measures.
};

constexpr Column at_end{"error at the end", &Outcome::position};
constexpr Column against_series{"distance at the end from the paper's reference series",
                                &Outcome::against_series};
constexpr Column worst_step{"largest error at any step", &Outcome::worst_step};

// The figures are those printed in A. Shokri and H. Saadat, "High phase-lag order trigonometrically fitted
// two-step Obrechkoff methods for the numerical solution of periodic initial value problems".
std::vector<Table> published_tables() {
  return {{"Duffing: y'' = -y - y^3 + 0.002 cos 1.01t to t = 40.5 pi / 1.01, omega = 1.01",
           Problem::duffing,
           "steps",
           {{"500", 500, 6.08953e-12},
            {"1000", 1000, 7.98859e-12},
            {"2000", 2000, 5.52149e-12},
            {"3000", 3000, 7.27826e-12},
            {"4000", 4000, 6.99211e-12},
            {"5000", 5000, 6.64542e-12}},
           "at 500 steps: Simos 3.1486e-04, Van Daele 4.0560e-05, Achar 4.0919e-05, Wang 4.0831e-05",
           {against_series, at_end}},
          {"Duffing with h = pi/12",
           Problem::duffing,
           "t",
           {{"2 pi", 24, 6.06453e-14, 2},
            {"4 pi", 48, 1.81249e-13, 4},
            {"6 pi", 72, 3.45171e-13, 6},
            {"8 pi", 96, 5.09481e-13, 8},
            {"10 pi", 120, 6.24098e-13, 10}},
           "at t = 10 pi: Neta 6.05e-06",
           {against_series, at_end}},
          {"Forced oscillator: y'' = -100 y + 99 sin t to t = 10 pi, omega = 10",
           Problem::forced,
           "h",
           {{"pi/50", 500, 1.76536e-26},
            {"pi/100", 1000, 4.50405e-30},
            {"pi/200", 2000, 1.90628e-34},
            {"pi/300", 3000, 4.60850e-37},
            {"pi/400", 4000, 6.28113e-39},
            {"pi/500", 5000, 2.23002e-40}},
           "at h = pi/50: Simos 3.0541e-11, Van Daele 1.2018e-11, Achar 5.7910e-13",
           {at_end, worst_step}},
          {"Rational: y'' = 8 y^2 / (1 + 2t) to t = 4.5, omega = 1 (the paper gives none)",
           Problem::rational,
           "steps",
           {{"500", 500, 2.74277e-21},
            {"1000", 1000, 1.54818e-24},
            {"2000", 2000, 5.84727e-28},
            {"3000", 3000, 5.22638e-30},
            {"4000", 4000, 1.78375e-31},
            {"5000", 5000, 1.28211e-32}},
           "at 500 steps: Simos 1.2411e-07, Van Daele 1.2578e-07, Achar 1.2633e-07, Wang 1.2411e-07",
           {at_end}}};
}

constexpr std::array precisions{Precision::sixty_digits, Precision::double_precision};

// Every fit in 60 digits, then in double.
constexpr std::size_t runs_a_row = precisions.size() * fits.size();
using Outcomes = std::array<Outcome, runs_a_row>;

// The runs are independent, so they share the cores; the longest go first.
std::vector<Outcomes> run_rows(const Table& table, std::size_t rows) {
  std::vector<Outcomes> results(rows);
  std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic) collapse(2)
  for (std::size_t back = 1; back <= rows; ++back) {
    for (std::size_t i = 0; i < runs_a_row; ++i) {
      const Row& row = table.rows[rows - back];
      try {
        results[rows - back][i] = run({.problem = table.problem,
                                       .steps = row.steps,
                                       .harmonics = fits[i % fits.size()].harmonics,
                                       .precision = precisions[i / fits.size()],
                                       .end_over_pi = row.end_over_pi});
      } catch (...) {
#pragma omp critical
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
  return results;
}

void print_block(const Table& table, const std::vector<Outcomes>& results, const Column& column,
                 bool with_paper) {
  fmt::print("\n  {}\n  {:<7}{:>11} | {:<43} | double\n  {:<7}{:>11}", column.title, "",
             with_paper ? "paper" : "", "60 digits", table.row_title, with_paper ? "PL''" : "");
  for (std::size_t i = 0; i < runs_a_row; ++i)
    fmt::print("{}{:>11}", i % fits.size() == 0 ? " |" : "", fits[i % fits.size()].name);
  for (std::size_t row = 0; row < results.size(); ++row) {
    fmt::print("\n  {:<7}{:>11}", table.rows[row].label,
               with_paper ? fmt::format("{:.3e}", table.rows[row].published) : "");
    for (std::size_t i = 0; i < results[row].size(); ++i) {
      fmt::print("{}{:>11.3e}", i % fits.size() == 0 ? " |" : "", results[row][i].*column.error);
    }
  }
  fmt::print("\n");
}

}  // namespace

void print_tables(std::size_t most_rows) {
  for (const Table& table : published_tables()) {
    fmt::print("{}\n", table.title);
    std::fflush(stdout);
    const std::vector<Outcomes> results = run_rows(table, std::min(most_rows, table.rows.size()));
    print_block(table, results, table.columns.front(), true);
    fmt::print("  other methods, as the paper quotes them, {}\n", table.other_methods);
    for (std::size_t i = 1; i < table.columns.size(); ++i)
      print_block(table, results, table.columns[i], false);
    print_block(table, results, {"seconds", &Outcome::seconds}, false);
    fmt::print("\n");
  }
}

}  // namespace paper
