// The terms that are one kernel and a table. lib/models/potentials fills the tables.
#include "particles/term.hpp"

namespace ergodic::particles {

namespace {

Buffer<std::byte> tableOf(const Toolkit& toolkit, const Arguments& arguments, const std::string& name, size_t rows) {
  Arguments::require(arguments.numbers(name).size() == 4 * rows, name);
  return toolkit.tableOf(arguments.numbers(name));
}

class LennardJones : public Term {
public:
  LennardJones(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix, int kinds)
      : range(arguments.number(prefix + "cutoff")),
        tailEnergy(arguments.number(prefix + "tailEnergy")),
        tailVirial(arguments.number(prefix + "tailVirial")),
        rows(tableOf(toolkit, arguments, prefix + "rows", size_t(2 * kinds * kinds))),
        table{rows.data(), kinds, arguments.flag(prefix + "shiftsForce")} {}

  ListRanges ranges() const override { return {range, 0}; }

  void evaluate(const Evaluation& evaluation) override {
    const Neighborhood& neighborhood = evaluation.neighborhood;
    neighborhood.forDomains(3e-8, [&](const Domain& domain) {
      neighborhood.toolkit.forces.lennardJones(evaluation.view(domain), table, evaluation.output(domain));
    });
    if (evaluation.sums == nullptr) return;
    const double volume = neighborhood.atoms.cell.volume();
    evaluation.sums->energy += tailEnergy / volume;
    for (int axis = 0; axis < 3; axis++) evaluation.sums->virial[axis] += tailVirial / volume;
  }

private:
  // The long-range corrections, times the volume.
  double range, tailEnergy, tailVirial;
  Buffer<std::byte> rows;
  LennardJonesTable table;
};

class StillingerWeber : public Term {
public:
  StillingerWeber(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix, int kinds)
      : range(arguments.number(prefix + "cutoff")),
        pairRows(tableOf(toolkit, arguments, prefix + "pairRows", size_t(2 * kinds * kinds))),
        tripletRows(tableOf(toolkit, arguments, prefix + "tripletRows", size_t(kinds * kinds * kinds))),
        table{pairRows.data(), tripletRows.data(), kinds, arguments.flag(prefix + "classicPowers")} {}

  ListRanges ranges() const override { return {0, range}; }

  void evaluate(const Evaluation& evaluation) override {
    evaluation.neighborhood.forDomains(8e-8, [&](const Domain& domain) {
      evaluation.neighborhood.toolkit.forces.stillingerWeber(evaluation.view(domain), table, evaluation.output(domain));
    });
  }

private:
  double range;
  Buffer<std::byte> pairRows, tripletRows;
  StillingerWeberTable table;
};

class SoftCores : public Term {
public:
  explicit SoftCores(SoftCore shape) : core(shape) {}

  ListRanges ranges() const override { return {core.cutoff, 0}; }

  void evaluate(const Evaluation& evaluation) override {
    const Neighborhood& neighborhood = evaluation.neighborhood;
    neighborhood.forDomains(5e-8, [&](const Domain& domain) {
      neighborhood.toolkit.forces.softCores(evaluation.view(domain), core, evaluation.output(domain));
    });
  }

private:
  SoftCore core;
};

class SoftSpheres : public Term {
public:
  explicit SoftSpheres(double size) : diameter(size) {}

  ListRanges ranges() const override { return {diameter, 0}; }

  void evaluate(const Evaluation& evaluation) override {
    const Neighborhood& neighborhood = evaluation.neighborhood;
    neighborhood.forDomains(2e-8, [&](const Domain& domain) {
      neighborhood.toolkit.forces.softSpheres(evaluation.view(domain), diameter, evaluation.output(domain));
    });
  }

private:
  double diameter;
};

}  // namespace

std::unique_ptr<Term> makeTerm(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix,
                               int kinds) {
  switch (termKindOf(arguments, prefix)) {
    case TermKind::LennardJones: return std::make_unique<LennardJones>(toolkit, arguments, prefix, kinds);
    case TermKind::StillingerWeber: return std::make_unique<StillingerWeber>(toolkit, arguments, prefix, kinds);
    case TermKind::Eam: return makeEam(toolkit, arguments, prefix, kinds);
    case TermKind::SoftCore: return std::make_unique<SoftCores>(softCoreOf(arguments, prefix));
    case TermKind::Springs: return makeSprings(arguments, prefix);
    case TermKind::ForceField: return makeForceField(toolkit, arguments, prefix);
    case TermKind::Ions: return makeIons(toolkit, arguments, prefix);
    default: return makeDensityWave(waveBiasOf(arguments, prefix));
  }
}

std::unique_ptr<Term> makeSoftSpheres(double diameter) { return std::make_unique<SoftSpheres>(diameter); }

}  // namespace ergodic::particles
