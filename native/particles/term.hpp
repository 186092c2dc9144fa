// One term of a Hamiltonian: a potential, or anything else with an energy and forces.
#pragma once

#include "particles/neighborhood.hpp"
#include "particles/term_kinds.hpp"

namespace ergodic::particles {

// One term's share of one evaluation.
struct Evaluation {
  const Neighborhood& neighborhood;
  // Forces by slot, in the toolkit's precision. The first term sets them, and later ones add.
  std::byte* slotForces;
  double weight;
  bool adds;
  // By domain; null if only forces are wanted.
  Sums* sums;

  DomainView view(const Domain& domain) const {
    DomainView view = domain.view(neighborhood.atoms);
    const size_t slotBytes = kScratchBytesPerSlot * (view.slotCount + size_t{1});
    std::byte* scratch = Toolkit::scratch(slotBytes + kListScratchBytes * (view.longestList + size_t{2}));
    view.scratch = scratch;
    view.listScratch = scratch + slotBytes;
    return view;
  }

  Output output(const Domain& domain) const {
    return {slotForces + 12 * neighborhood.toolkit.realBytes() * domain.firstSlot, weight, adds,
            sums != nullptr ? sums + neighborhood.indexOf(domain) : nullptr};
  }
};

class Term {
public:
  virtual ~Term() = default;
  virtual ListRanges ranges() const = 0;
  virtual void evaluate(const Evaluation& evaluation) = 0;
  // What is recorded of an evaluation that gave this energy.
  virtual double reading(double energy) const { return energy; }
  // The last energy that was summed, by the parts that the term tells apart, if any.
  virtual std::vector<double> parts(const Neighborhood&) { return {}; }
  // Whether any evaluation so far has needed the term beyond what defines it.
  virtual bool hasExtrapolated() const { return false; }
  virtual void forgetExtrapolation() {}
};

// `prefix` starts the names of the term's arguments, of which "kind" says which it is.
std::unique_ptr<Term> makeTerm(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix,
                               int kinds);
std::unique_ptr<Term> makeEam(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix, int kinds);
// The arguments must outlive it.
std::unique_ptr<Term> makeSprings(const Arguments& arguments, const std::string& prefix);
std::unique_ptr<Term> makeDensityWave(WaveBias bias);
std::unique_ptr<Term> makeSoftSpheres(double diameter);
// From native/molecules. The arguments must outlive them.
std::unique_ptr<Term> makeForceField(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix);
std::unique_ptr<Term> makeIons(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix);

}  // namespace ergodic::particles
