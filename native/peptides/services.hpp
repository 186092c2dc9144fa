#pragma once

#include "core/service.hpp"

namespace ergodic {

// Null for a kind that is not of peptides.
inline std::shared_ptr<Service> openPeptideService(const std::string&, Machine, const std::shared_ptr<Service>&,
                                                   const Arguments&) {
  return nullptr;
}

}  // namespace ergodic
