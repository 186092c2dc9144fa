// Every kind of spin: the name that lib/models gives, and the stem of its Rule and its Trial.
#pragma once

#include "spins/rules/blume_capel.hpp"
#include "spins/rules/ising.hpp"
#include "spins/rules/lebwohl_lasher.hpp"
#include "spins/rules/potts.hpp"
#include "spins/rules/unstable.hpp"
#include "spins/rules/xy.hpp"

#define ERGODIC_SITE_RULES(RULE)        \
  RULE("ising", Ising)                  \
  RULE("unstable", Unstable)            \
  RULE("potts", Potts)                  \
  RULE("blume-capel", BlumeCapel)       \
  RULE("lebwohl-lasher", LebwohlLasher) \
  RULE("xy", Xy)
