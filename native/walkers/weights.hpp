// The weights of a task, read from its arguments, and the ledger that its moves fill.
#pragma once

#include "core/team.hpp"
#include "walkers/pack.hpp"

namespace ergodic {

class Weights {
public:
  // lib/methods/walks/walk-task.ts says what the arguments are.
  Weights(const WalkerModel& model, const Arguments& arguments);
  Weights(const Weights&) = delete;

  size_t cells() const { return size_t(course.axes[0].bins) * size_t(course.axes[1].bins); }
  // The members of a team each count the visits of their own walkers.
  void transfer(Archive& archive, const Team& team);
  // Sets "table", "visits" and "proposals".
  void report(Reply& reply, const Team& team);

  Course course{};
  std::vector<Ensemble> ensembles;

private:
  void readEnsembles(const WalkerModel& model, const std::vector<double>& fields);

  std::vector<double> exactTable, visits, proposals;
  std::vector<float> table;
  size_t ledgers = 0;
};

}  // namespace ergodic
