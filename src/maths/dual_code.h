#pragma once

#include <cstdint>
#include <vector>

namespace linklab {

// The chance that independent bit errors form a nonzero codeword of a binary linear code. `column_counts[c]` is
// how many columns of its parity-check matrix equal c; the size is a power of two.
double chance_of_codeword(std::vector<int64_t> column_counts, double bit_error_rate);

}  // namespace linklab
