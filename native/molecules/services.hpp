#pragma once

#include "core/service.hpp"

namespace ergodic {

// Null for a kind that is not of molecules.
inline std::shared_ptr<Service> openMolecularService(const std::string&, Machine, const std::shared_ptr<Service>&,
                                                     const Arguments&) {
  return nullptr;
}

}  // namespace ergodic
