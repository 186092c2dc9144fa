// Walkers on the graph of a spin model: one disorder sample, with its couplings rounded to whole quanta.
#pragma once

#include "spins/rules/site_rule.hpp"
#include "spins/spin_model.hpp"
#include "walkers/pack.hpp"

namespace ergodic {

class SiteModel : public WalkerModel {
public:
  SiteModel(std::shared_ptr<const SpinModel> parent, const Arguments& arguments);

  std::unique_ptr<Pack> newPack(Key key) const override;
  double energyOf(std::span<const int8_t> state, const Point& point) const override;
  bool isIsingType() const { return rule->shape.isIsingType; }

  const std::shared_ptr<const SpinModel> parent;
  const Graph& graph;
  const SiteMoves moves;
  std::unique_ptr<const SiteRule> rule;
  SiteView view{};
  Quanta quanta;
  // By spin and component, or one spin's for all; empty for a random start.
  std::vector<double> start;

private:
  void linkSites();

  const uint32_t sample;
  // Walks among local minima alone.
  bool quenches = false;
  std::vector<uint32_t> firstLink;
  std::vector<SiteLink> links;
  std::vector<int32_t> fields, reference;
};

std::unique_ptr<Pack> newSitePack(const SiteModel& model, Key key);
std::unique_ptr<Pack> newMinimaWalker(const SiteModel& model, Key key);

}  // namespace ergodic
