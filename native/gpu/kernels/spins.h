// The module of Ising-type models.
#pragma once

#include "gpu/kernels/lineage.h"
#include "gpu/kernels/multispin.h"
#include "gpu/kernels/real_couplings.h"
#include "gpu/kernels/spin_moves.h"
#include "gpu/kernels/spin_tally.h"
#include "gpu/kernels/swaps.h"
