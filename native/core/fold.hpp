#pragma once

#include "core/team.hpp"
#include "shared/folding.h"

namespace ergodic {

// Folds rows of `columns` partial sums down to the first row.
void fold(std::vector<double>& partials, uint32_t columns, uint32_t minima);

// The same, to the same bits, for a list of `entries` rows of which this member has those from `first` on.
void fold(const Team& team, std::vector<double>& partials, uint32_t columns, uint32_t minima, uint32_t first,
          uint32_t entries);

}  // namespace ergodic
