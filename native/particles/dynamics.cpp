#include <algorithm>
#include <numbers>
#include <numeric>

#include "core/task.hpp"
#include "particles/integrator.hpp"
#include "particles/structure.hpp"
#include "particles/tasks.hpp"

namespace ergodic::particles {

namespace {

// The sums of one segment; lib/methods/dynamics-task.ts reads them in this order.
enum DynamicsSum : size_t {
  kMeasurements,
  kTime,
  kEnergy,
  kKineticEnergy,
  kVolume,
  // Of U + PV less the "origin", which keeps the digits of the variance.
  kEnthalpy,
  kEnthalpySquared,
  // Six components, as the virial has.
  kPressure,
  kEdges = kPressure + 6,
  kStructures = kEdges + 3,
  kOrder4,
  kOrder6,
  // The bins of g(r) follow.
  kDynamicsSums,
};

class Dynamics : public Task {
public:
  Dynamics(const AtomsModel& model, const Arguments& arguments)
      : key(arguments.key()),
        conditions(Conditions::of(arguments)),
        firstTemperature(arguments.number("temperature")),
        times(arguments.wholes("times", 0, uint64_t{1} << 47)),
        stepsPerMeasurement(arguments.whole("stepsPerMeasurement", 1, kLargestWhole)),
        stepsPerStructure(arguments.whole("stepsPerStructure", 0, kLargestWhole)),
        stepsPerFrame(arguments.whole("stepsPerFrame", 0, kLargestWhole)),
        firstFrameStep(arguments.whole("firstFrameStep", 0, kLargestWhole)),
        structure{arguments.number("radialRange"), uint32_t(arguments.whole("radialBins", 0, 100000)),
                  arguments.number("bondLength")},
        isProduction(arguments.flag("production")),
        reportsState(arguments.flag("reportState")),
        carries(arguments.flag("carry")),
        measuresStiffness(arguments.flag("stiffness")),
        system(model.shared_from_this()),
        atoms(system.atoms),
        integrator(system, key),
        sums((times.size() - 1) * (kDynamicsSums + structure.bins)),
        stiffnessSums(2 * model.composition.speciesMass.size()) {
    Arguments::require(times.size() >= 2 && std::ranges::adjacent_find(times, std::greater_equal{}) == times.end(),
                       "times");
    Arguments::require(atoms.composition.count() >= 2 && structure.range > 0 && firstTemperature > 0, "model");
  }

private:
  void begin(const Arguments& arguments) override {
    if (arguments.has("carried")) {
      Archive archive(arguments.pieces("carried"));
      integrator.transfer(archive);
      // The start may have been far from the density that the pressure leads to.
      if (!isProduction && conditions.barostat != CellMotion::Fixed) integrator.calibratePiston(conditions);
    } else {
      system.start(key);
      integrator.drawVelocities(firstTemperature);
    }
    Archive::require(integrator.steps() == times[0]);
    if (isProduction) origins = fractionalPositions();
    owesFirstFrame = stepsPerFrame > 0 && times[0] == firstFrameStep;
  }

  bool finished() const override { return integrator.steps() >= times.back(); }
  double fraction() const override { return double(integrator.steps() - times[0]) / double(times.back() - times[0]); }

  // Measurements count back from the end of their segment; structures and frames count from the first frame.
  double step() override {
    if (owesFirstFrame) {
      owesFirstFrame = false;
      emitFrame();
      return 0;
    }
    const auto segment = size_t(std::ranges::upper_bound(times, integrator.steps()) - times.begin()) - 1;
    const uint64_t next = integrator.steps() + 1, left = times[segment + 1] - next;
    const auto isDue = [&](uint64_t interval) { return interval > 0 && (next - firstFrameStep) % interval == 0; };
    double* own = &sums[segment * (kDynamicsSums + structure.bins)];
    integrator.step(conditions, left % stepsPerMeasurement == 0);
    if (conditions.barostat == CellMotion::PerAxis) requireSolidShape(atoms.cell, system.model->cell, next);
    if (left % stepsPerMeasurement == 0) measure(own);
    if (isDue(stepsPerStructure)) addStructure(own);
    if (left == 0 && isProduction) displacements.push_back(meanSquareDisplacement());
    if (isDue(stepsPerFrame)) emitFrame();
    return double(atoms.composition.count());
  }

  // Under a thermostat the velocities of the middle of the step have the right distribution, and the
  // ideal pressure is the bath's. Without one, those of the whole step conserve the energy best.
  void measure(double* own) {
    const bool isolated = conditions.thermostat == ThermostatKind::None;
    if (isolated) integrator.synchronize();
    const Moments moments = integrator.moments();
    const Sums potential = system.hamiltonian.sums();
    const double count = double(atoms.composition.count()), volume = atoms.cell.volume();
    const double enthalpy = potential.energy + conditions.pressure * volume,
                 kinetic = (moments.kinetic[0] + moments.kinetic[1] + moments.kinetic[2]) / 2;
    if (!std::isfinite(enthalpy + kinetic))
      throw std::runtime_error("The run blew up at step " + std::to_string(integrator.steps()) +
                               ", where the energy was not finite. Lower method.timestep, and check the structure for "
                               "atoms that are too close.");
    if (own == sums.data() && own[kMeasurements] == 0) enthalpyOrigin = enthalpy;
    own[kMeasurements] += 1;
    own[kTime] += double(integrator.steps()) * conditions.timestep;
    own[kEnergy] += potential.energy;
    own[kKineticEnergy] += kinetic;
    own[kVolume] += volume;
    own[kEnthalpy] += enthalpy - enthalpyOrigin;
    own[kEnthalpySquared] += (enthalpy - enthalpyOrigin) * (enthalpy - enthalpyOrigin);
    for (size_t k = 0; k < 6; k++) {
      // The centre of mass is at rest, but has its share in the ensemble.
      const double ideal = isolated ? moments.kinetic[k] * count / (count - 1)
                           : k < 3  ? count * conditions.temperature
                                    : 0;
      own[kPressure + k] += (ideal + potential.virial[k]) / volume;
    }
    for (size_t edge = 0; edge < 3; edge++) own[kEdges + edge] += atoms.cell.edges[edge].length();
    if (measuresStiffness) addStiffness();
  }

  // By species, Σ f²/m and Σ m v². Their ratio is the mean square frequency of the atoms' motion.
  void addStiffness() {
    integrator.synchronize();
    atoms.forEach([this](size_t place, uint32_t id) {
      const Vector3 force = atoms.at(atoms.force, place), velocity = atoms.at(atoms.velocity, place);
      double* own = &stiffnessSums[size_t{2} * atoms.composition.speciesOf[id]];
      own[0] += force.dot(force) * atoms.inverseMass[place];
      own[1] += velocity.dot(velocity) * atoms.mass[place];
    });
  }

  // g(r) is the count of pairs in a shell over that of N(N − 1) ordered pairs placed at random.
  void addStructure(double* own) {
    const StructureReading reading = measureStructure(system.neighborhood, structure);
    const double count = double(atoms.composition.count()), width = structure.range / std::max(structure.bins, 1u);
    own[kStructures] += 1;
    own[kOrder4] += reading.order4;
    own[kOrder6] += reading.order6;
    for (size_t bin = 0; bin < structure.bins; bin++) {
      const double shell = 4 * std::numbers::pi / 3 * double(3 * bin * (bin + 1) + 1) * width * width * width;
      own[kDynamicsSums + bin] += double(reading.pairCounts[bin]) * atoms.cell.volume() / (shell * count * (count - 1));
    }
  }

  // Unwrapped and by id. In fractions of the cell, its breathing is no displacement.
  std::vector<double> fractionalPositions() const {
    std::vector<double> values = atoms.unwrappedById();
    const Vector3 reciprocals[3] = {atoms.cell.reciprocal(0), atoms.cell.reciprocal(1), atoms.cell.reciprocal(2)};
    for (size_t first = 0; first < values.size(); first += 3) {
      const Vector3 position{values[first], values[first + 1], values[first + 2]};
      for (size_t edge = 0; edge < 3; edge++) values[first + edge] = position.dot(reciprocals[edge]);
    }
    return values;
  }

  double meanSquareDisplacement() const {
    std::vector<double> parts(system.neighborhood.domains.size());
    system.neighborhood.forDomains(1e-8, [&](const Domain& domain) {
      double sum = 0;
      for (size_t place = domain.firstPlace(); place < domain.endPlace(); place++) {
        if (atoms.id[place] == kNoAtom) continue;
        const double* origin = &origins[size_t{3} * atoms.id[place]];
        const Vector3 moved = atoms.unwrapped(place) - atoms.cell.combine(Vector3{origin[0], origin[1], origin[2]});
        sum += moved.dot(moved);
      }
      parts[system.neighborhood.indexOf(domain)] = sum;
    });
    return std::accumulate(parts.begin(), parts.end(), 0.0) / double(atoms.composition.count());
  }

  void reportState(Reply& reply) {
    integrator.synchronize();
    system.report(reply);
    reply["velocities"] = atoms.byId(atoms.velocity);
  }

  void emitFrame() {
    reportState(streamed);
    streamed["frameStep"] = double(integrator.steps() - firstFrameStep);
  }

  void transfer(Archive& archive) override {
    integrator.transfer(archive);
    concerns |= system.concerns();
    archive.numbers(enthalpyOrigin, owesFirstFrame, concerns);
    archive.fixedList(sums);
    archive.fixedList(stiffnessSums);
    archive.list(origins);
    archive.list(displacements);
    Archive::require(integrator.steps() >= times[0] &&
                     origins.size() == (isProduction ? 3 * atoms.composition.count() : 0));
  }

  Reply result() override {
    Reply reply{{"sums", sums},
                {"enthalpyOrigin", enthalpyOrigin},
                {"displacements", displacements},
                {"stiffnessSums", stiffnessSums}};
    reply["concerns"] = double(concerns | system.concerns());
    // The copies below are the peak of the memory, so what they do not need goes first.
    origins = std::vector<double>();
    integrator.synchronize();
    for (auto& column : atoms.force) column.release();
    if (reportsState) reportState(reply);
    if (carries) {
      Archive archive;
      integrator.transfer(archive);
      reply["carried"] = archive.takePieces();
    }
    return reply;
  }

  const Key key;
  const Conditions conditions;
  const double firstTemperature;
  // In steps since the start: that of this stretch, then the end of each segment.
  const std::vector<uint64_t> times;
  const uint64_t stepsPerMeasurement, stepsPerStructure, stepsPerFrame, firstFrameStep;
  const StructureRequest structure;
  const bool isProduction, reportsState, carries, measuresStiffness;

  ParticleSystem system;
  Atoms& atoms;
  Integrator integrator;
  std::vector<double> sums, stiffnessSums, origins, displacements;
  double enthalpyOrigin = 0;
  bool owesFirstFrame = false;
  uint32_t concerns = 0;
};

}  // namespace

std::shared_ptr<Service> openDynamics(const AtomsModel& model, const Arguments& arguments) {
  return std::make_shared<Dynamics>(model, arguments);
}

}  // namespace ergodic::particles
