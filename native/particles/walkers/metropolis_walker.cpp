#include "particles/walkers/metropolis_walker.hpp"

namespace ergodic::particles {

std::unique_ptr<Pack> newMetropolisWalker(const AtomWalkers& model, Key key) {
  switch (termKindOf(model.atoms->description, "term0.")) {
    case TermKind::Eam: return std::make_unique<MetropolisWalker<LocalEam>>(model, key);
    case TermKind::StillingerWeber: return std::make_unique<MetropolisWalker<LocalStillingerWeber>>(model, key);
    case TermKind::Ions: return newIonWalker(model, key);
    case TermKind::ForceField:
      throw Refusal("invalid-job", "method.type needs moves of one atom at a time, which a molecule does not have.");
    default: return std::make_unique<MetropolisWalker<LocalPairs>>(model, key);
  }
}

}  // namespace ergodic::particles
