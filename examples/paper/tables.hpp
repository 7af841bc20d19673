#pragma once

#include <cstddef>

namespace paper {

// Repeats the first `most_rows` rows of each of the paper's tables, and prints its figures beside ours.
void print_tables(std::size_t most_rows);

}  // namespace paper
