// The gradient capability in motion: independent copies of a model's atoms that take their steps
// together. Methods see nothing else of them. The CPU has one copy at a time; a device has a batch.
//
// A step is velocity Verlet with the baths in the middle of the drift: half kick, half drift, thermostat
// and piston, half drift, half kick. With Langevin noise that is BAOAB (Leimkuhler and Matthews 2013).
#pragma once

#include "particles/cell.hpp"
#include "particles/conditions.hpp"

namespace ergodic::particles {

// x, y and z of each atom, by id. Positions are unwrapped.
struct Configuration {
  Cell cell;
  std::vector<double> positions, velocities;
};

struct ForceReading {
  Sums sums;
  double volume;
  std::vector<double> forces;
  // Of the first term's energy.
  std::vector<double> parts{};
};

// A molecule has its radius of gyration in place of Q6, and the bins of its map over φ and ψ in place of g(r).
struct StructureRequest {
  // The histogram of distances has `bins` equal bins up to `range`.
  double range;
  uint32_t bins;
  // Atoms closer than this are bonded.
  double bondLength;
};

// Adds up measurements of every copy over segments of time.
class Recorder {
public:
  struct Plan {
    uint32_t segments;
    StructureRequest structure;
  };

  struct Record {
    Record(const Plan& plan, size_t species);

    // By segment, as shared/dynamics_sums.h lists them.
    std::vector<double> sums;
    double enthalpyOrigin = 0;
    // By species, Σ f²/m and Σ m v². Their ratio is the mean square frequency of the atoms' motion.
    std::vector<double> stiffnessSums;
    // Where displacements are measured from, if they are. In fractions of the cell, its breathing is none.
    std::vector<double> origins;
    // The mean square, by segment.
    std::vector<double> displacements;
  };

  virtual ~Recorder() = default;
  // Must directly follow a step that was asked for sums.
  virtual void measure(uint32_t segment) = 0;
  virtual void addStiffness() = 0;
  virtual void addStructure(uint32_t segment) = 0;
  virtual void measureDisplacement(uint32_t segment) = 0;
  // The caller may change it, and later measurements add to what it leaves.
  virtual Record& record(size_t copy) = 0;
};

// A fault is thrown by the step that meets it, or by a later call before any of its numbers are given out.
class Trajectories {
public:
  virtual ~Trajectories() = default;

  // Every copy must get a state, from this or from a snapshot, before anything else. Puts its baths at rest.
  virtual void setConfiguration(size_t copy, Configuration configuration) = 0;
  // One for each copy. They may differ in temperature and pressure alone.
  virtual void setConditions(std::span<const Conditions> conditions) = 0;
  // Takes effect at the next evaluation of the forces; a step under way ends with those that it has.
  // Snapshots do not hold it. At first it is the model's own.
  virtual void setCoupling(const Coupling& coupling) = 0;
  // Evaluates the forces now, unless they are up to date. A step does so itself.
  virtual void refresh() = 0;
  // Fits the pistons' masses to the present state. The first step under a barostat does so itself.
  virtual void calibratePistons() = 0;
  virtual void step(bool withSums) = 0;
  virtual uint64_t steps() const = 0;

  // None of these changes a bit of what follows.
  virtual Configuration configuration(size_t copy) = 0;
  virtual ForceReading forces(size_t copy) = 0;
  virtual double kineticEnergy(size_t copy) = 0;
  // What may have spoilt any evaluation so far, as the bits that lib/models/concerns.ts explains.
  virtual uint32_t concerns(size_t copy) = 0;
  // The same layout on every device: see particles/snapshot.hpp.
  virtual void transfer(size_t copy, Archive& archive) = 0;

  // No step may follow. Frees what only steps need.
  virtual void retire() {}
  // The trajectories must outlive it.
  virtual std::unique_ptr<Recorder> newRecorder(Recorder::Plan plan) = 0;
};

}  // namespace ergodic::particles
