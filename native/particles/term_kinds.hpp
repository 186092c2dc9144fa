// The kinds of term, and the arguments that the CPU and the devices read alike.
#pragma once

#include "core/service.hpp"
#include "shared/external_terms.h"

namespace ergodic::particles {

enum class TermKind { LennardJones, StillingerWeber, Eam, SoftCore, Springs, DensityWave, ForceField, Ions };

// `prefix` starts the names of the term's arguments.
inline TermKind termKindOf(const Arguments& arguments, const std::string& prefix) {
  return TermKind(arguments.choice(prefix + "kind", {"lennard-jones", "stillinger-weber", "eam", "soft-core", "springs",
                                                     "density-wave", "force-field", "ions"}));
}

inline SoftCore softCoreOf(const Arguments& arguments, const std::string& prefix) {
  Arguments::require(arguments.number(prefix + "width") > 0, prefix + "width");
  return {arguments.number(prefix + "height"), arguments.number(prefix + "width"), arguments.number(prefix + "cutoff"),
          arguments.flag(prefix + "logarithmic")};
}

inline WaveBias waveBiasOf(const Arguments& arguments, const std::string& prefix) {
  const auto& periods = arguments.numbers(prefix + "periods");
  Arguments::require(periods.size() == 3, prefix + "periods");
  return {{periods[0], periods[1], periods[2]},
          arguments.number(prefix + "stiffness"),
          arguments.number(prefix + "anchor")};
}

}  // namespace ergodic::particles
