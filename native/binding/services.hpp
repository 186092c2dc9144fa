#pragma once

#include "core/service.hpp"

namespace ergodic {

// Builds the model or task called `kind`. A task's parent is its model, and so is that of a model on a device.
std::shared_ptr<Service> openService(const std::string& kind, Machine machine, const std::shared_ptr<Service>& parent,
                                     const Arguments& arguments);

}  // namespace ergodic
