#pragma once

#include "spheres/packing.hpp"

namespace ergodic::spheres {

// Puts the spheres on the sites of a crystal: the points of "basis", each repeated with the "period" of each axis.
// The copies of one point follow each other, so that successive moves seldom wait for each other.
void placeOnSites(Packing& packing, const Arguments& arguments);

void placeAtRandom(Packing& packing, Key key);

}  // namespace ergodic::spheres
