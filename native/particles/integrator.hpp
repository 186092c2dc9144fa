// One trajectory on the CPU.
#pragma once

#include <optional>

#include "particles/atoms_model.hpp"
#include "particles/constraints.hpp"

namespace ergodic::particles {

class Integrator : public Trajectories {
public:
  Integrator(std::shared_ptr<const AtomsModel> model, Key key);

  void setConfiguration(size_t, Configuration configuration) override;
  void setConditions(std::span<const Conditions> each) override { conditions = each[0]; }
  void setCoupling(const Coupling& coupling) override;
  void refresh() override;
  void calibratePistons() override;
  // The last half kick is left for the next step, whose pass over the atoms it shares. Until
  // `synchronize`, velocities are those of the middle of the step, and forces are not collected.
  void step(bool withSums) override;
  uint64_t steps() const override { return stepCount; }

  Configuration configuration(size_t) override;
  ForceReading forces(size_t) override;
  double kineticEnergy(size_t) override;
  uint32_t concerns(size_t) override { return system.concerns(); }
  void transfer(size_t, Archive& archive) override;
  void retire() override;
  std::unique_ptr<Recorder> newRecorder(Recorder::Plan plan) override;

  // Changes no bit of what follows.
  void synchronize();
  Moments moments();
  // Gives a new configuration the lengths of its constrained bonds. A step does so itself.
  void settle();
  // The particles of the pressure, which are rigid groups where there are any, and the last sums with their virial.
  Bulk particles() const;
  Sums particleSums();
  // Σ m v ⊗ v within those groups, in place of a virial.
  Sums internalKinetic();
  // Takes the bath to this k_B T, and the velocities of the atoms and the piston with it.
  void heatTo(double temperature);
  // The number of a step keys its noise.
  void setSteps(uint64_t count) { stepCount = count; }

  ParticleSystem system;
  Conditions conditions{};
  // Multiplies the forces in every kick to come, the one that is owed included.
  double forceFactor = 1;

private:
  void kickDomain(const Domain& domain, double time) const;
  void drawImpulses(const Domain& domain, uint64_t step);
  Conditions scaledConditions() const;
  void evaluate(bool withSums);
  const Columns& allowedVelocities();
  Moments momentsOf(const Columns& velocities) const;
  void kickAlongConstraints();
  Motion plan();
  BathInput bathInput();
  void requireSoundMoves(const std::vector<double>& squaredMoves) const;

  Atoms& atoms;
  Neighborhood& neighborhood;
  const MotionKernels& kernels;
  // Velocities are made to obey them once in a step, before the drift. Those who look get a copy that does.
  const std::unique_ptr<Constraints> constraints;
  Columns projected;
  std::optional<Sums> groupSums;
  bool isSettled = false;
  Key key;
  uint64_t stepCount = 0;
  Baths baths{};
  // As given, and as of the last evaluation.
  double nextPressureScale = 1, pressureScale = 1;

  bool hasForces = false, hasSums = false;
  // The length of the half kick that is still owed, or 0.
  double owedKick = 0;
  // The noise of one step, drawn during the step before so that its total is known in time.
  std::array<Buffer<float>, 3> impulses;
  std::vector<Vector3> impulseTotals;
  uint64_t impulseStep = UINT64_MAX, impulseBuild = 0;
};

}  // namespace ergodic::particles
