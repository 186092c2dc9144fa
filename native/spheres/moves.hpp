// The moves of hard spheres. Each needs lists.
#pragma once

#include "spheres/packing.hpp"

namespace ergodic::spheres {

// Tries to move each sphere once, in order, and returns how many moved.
uint32_t sweep(Packing& packing, const Proposal& proposal);

// Straight event chains in a box (Bernard, Krauth and Wilson 2009). Returns the mean lead that a chain's last sphere
// has on its first, less its length and over that, which is βP/ρ − 1 (Michel, Kapfer and Krauth 2014).
double runEventChains(Packing& packing, Romu& noise, uint32_t chains, double length, double longestFlight);

// Shifts the spheres from `first` on along an axis, and says whether they then overlap none of the others.
bool slide(Packing& packing, uint32_t first, int axis, uint32_t units);
void slideBack(Packing& packing, uint32_t first, int axis, uint32_t units);

// Pushes spheres that overlap apart, all at once, and says whether there were any. The lists must reach this diameter.
constexpr double kPushedDiameter = 1.01;
bool pushApart(Packing& packing);

}  // namespace ergodic::spheres
