#pragma once

#include "core/service.hpp"

namespace ergodic {

// A `SurfaceModel`. lib/models/peptides/peptide.ts says what the arguments are.
std::shared_ptr<Service> openPeptide(Machine machine, const Arguments& arguments);

}  // namespace ergodic
