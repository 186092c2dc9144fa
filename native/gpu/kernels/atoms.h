// The module of atoms, which is compiled once for each precision.
#pragma once

#include "gpu/kernels/atom_records.h"
#include "gpu/kernels/atom_steps.h"
#include "gpu/kernels/external_forces.h"
#include "gpu/kernels/pair_forces.h"
#include "gpu/kernels/stillinger_weber.h"
