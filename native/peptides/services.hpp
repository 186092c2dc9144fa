#pragma once

#include "core/service.hpp"

namespace ergodic {

// Null for a kind that is not of peptides. lib/models/peptides/peptide.ts says what the arguments are.
std::shared_ptr<Service> openPeptideService(const std::string& kind, Machine machine,
                                            const std::shared_ptr<Service>& parent, const Arguments& arguments);

}  // namespace ergodic
