#pragma once

#include "core/service.hpp"
#include "shared/baths.h"

namespace ergodic::particles {

inline CellMotion cellMotionOf(const Arguments& arguments) {
  return CellMotion(arguments.choice("barostat", {"none", "isotropic", "per-axis", "z"}));
}

inline Conditions conditionsOf(const Arguments& arguments) {
  Conditions conditions{};
  const auto positive = [&](const std::string& name) {
    Arguments::require(arguments.number(name) > 0, name);
    return arguments.number(name);
  };
  conditions.timestep = positive("timestep");
  conditions.thermostat =
      Thermostat(arguments.choice("thermostat", {"none", "langevin", "nose-hoover", "velocity-rescaling"}));
  conditions.barostat = cellMotionOf(arguments);
  if (conditions.thermostat != kNoThermostat)
    conditions.temperature = positive("temperature"), conditions.thermostatTime = positive("thermostatTime");
  if (conditions.barostat != kFixedCell)
    conditions.pressure = arguments.number("pressure"), conditions.barostatTime = positive("barostatTime");
  Arguments::require(conditions.barostat == kFixedCell || conditions.thermostat != kNoThermostat, "barostat");
  return conditions;
}

}  // namespace ergodic::particles
