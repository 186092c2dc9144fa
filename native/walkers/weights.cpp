#include "walkers/weights.hpp"

namespace ergodic {

namespace {

constexpr size_t kMostCells = size_t{1} << 28, kEnsembleFields = 13;

int32_t wholeBelow(double value, size_t end, const char* name) {
  Arguments::require(value >= 0 && value < double(end) && value == std::floor(value), name);
  return int32_t(value);
}

}  // namespace

Weights::Weights(const WalkerModel& model, const Arguments& arguments) : exactTable(arguments.numbers("table")) {
  const auto& axes = arguments.numbers("axes");
  Arguments::require(axes.size() == 8, "axes");
  for (size_t k = 0; k < 2; k++)
    course.axes[k] = {axes[4 * k], axes[4 * k + 1], axes[4 * k + 2], wholeBelow(axes[4 * k + 3], kMostCells, "axes")};
  Arguments::require(cells() > 0 && !exactTable.empty() && exactTable.size() % cells() == 0 &&
                         exactTable.size() <= kMostCells && (!model.isSmooth || course.axes[1].bins == 1),
                     "table");
  table.assign(exactTable.begin(), exactTable.end());
  course.table = table.data(), course.exactTable = exactTable.data();
  readEnsembles(model, arguments.numbers("ensembles"));

  if (!arguments.flag("keepsLedger")) return;
  course.increment = arguments.number("increment");
  course.spread = int32_t(arguments.whole("spread", 0, 1 << 20));
  course.reach = int32_t(arguments.whole("reach", 0, 1 << 12));
  Arguments::require(ledgers * cells() <= kMostCells && course.increment >= 0, "keepsLedger");
  visits.resize(ledgers * cells());
  course.visits = visits.data();
  if (course.reach == 0) return;
  proposals.resize(visits.size() * size_t(2 * course.reach + 1));
  course.proposals = proposals.data();
}

void Weights::readEnsembles(const WalkerModel& model, const std::vector<double>& fields) {
  Arguments::require(!fields.empty() && fields.size() % kEnsembleFields == 0, "ensembles");
  for (const double* row = fields.data(); row < fields.data() + fields.size(); row += kEnsembleFields) {
    Ensemble ensemble{};
    ensemble.beta = row[0], ensemble.fieldBeta = row[1];
    for (size_t k = 0; k < 2; k++) {
      const double* window = row + 2 + 4 * k;
      ensemble.high[k] = wholeBelow(window[1], size_t(course.axes[k].bins), "ensembles");
      ensemble.low[k] = wholeBelow(window[0], size_t(ensemble.high[k]) + 1, "ensembles");
      ensemble.below[k] = float(window[2]), ensemble.above[k] = float(window[3]);
    }
    ensemble.tableOffset = wholeBelow(row[10], table.size() / cells(), "ensembles") * int32_t(cells());
    const int32_t ledger = wholeBelow(row[11], kMostCells / cells(), "ensembles");
    ensemble.ledgerOffset = ledger * int32_t(cells());
    ledgers = std::max(ledgers, size_t(ledger) + 1);
    model.steps.size(ensemble, row[12]);
    ensembles.push_back(ensemble);
  }
}

void Weights::transfer(Archive& archive, const Team& team) {
  for (auto* counts : {&visits, &proposals}) {
    const size_t length = counts->size();
    team.transferCounts(archive, *counts);
    Archive::require(counts->size() == length);
  }
  archive.fixedList(exactTable);
  if (archive.loading()) std::ranges::copy(exactTable, table.begin());
}

void Weights::report(Reply& reply, const Team& team) {
  team.collect(visits), team.collect(proposals);
  reply["table"] = exactTable;
  reply["visits"] = visits;
  reply["proposals"] = proposals;
}

}  // namespace ergodic
