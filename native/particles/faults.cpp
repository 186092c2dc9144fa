#include "particles/faults.hpp"

#include <stdexcept>
#include <string>

namespace ergodic::particles {

namespace {

std::string messageOf(Fault fault, uint64_t step) {
  const std::string when = " at step " + std::to_string(step);
  switch (fault) {
    case kMovedTooFar:
      return "The run blew up" + when + ", where an atom moved half a bond length at once. " +
             (step <= 3 ? "Atoms start too close together, or the time step is far too long: minimize the structure "
                          "first, or lower method.timestep."
                        : "The time step is most likely too long for this temperature and potential: lower "
                          "method.timestep, or leave it out.");
    case kCellGrew:
      return "The cell grew without bound" + when +
             ". Nothing holds the atoms together at this pressure and temperature; raise method.pressure.";
    case kCellCollapsed:
      return "The cell collapsed" + when +
             ". The potential cannot bear this pressure; lower method.pressure, and check its unit.";
    case kCellFlat:
      return "The cell became flat" + when + ". A fluid does not keep its shape; set method.barostat to isotropic.";
    case kCellLostShape:
      return "The cell lost its shape" + when +
             ", so the atoms are a fluid or have melted. Set method.barostat to isotropic.";
    case kBeyondFixedPoint:
      if (step == 0)
        return "Some atoms are so close that their forces do not fit the fixed-point sums of a device. Check the "
               "positions, or minimize the structure on the CPU first.";
      return "The run blew up" + when +
             ", where a force did not fit the fixed-point sums of a device. Lower method.timestep.";
    default:
      return "The run blew up" + when +
             ", where the energy was not finite. Lower method.timestep, and check the structure for atoms that are "
             "too close.";
  }
}

}  // namespace

void requireSound(Fault fault, uint64_t step) {
  if (fault != kSound) throw std::runtime_error(messageOf(fault, step));
}

}  // namespace ergodic::particles
