#pragma once

#include <vector>

#include "shared/folding.h"

namespace ergodic {

// Folds rows of `columns` partial sums down to the first row.
inline void fold(std::vector<double>& partials, uint32_t columns, uint32_t minima) {
  for (auto entries = uint32_t(partials.size() / columns); entries > 1; entries = partialsFor(entries))
    for (size_t index = 0; index < size_t{partialsFor(entries)} * columns; index++)
      partials[index] = foldedValue(partials.data(), entries, columns, minima, index);
}

}  // namespace ergodic
