// A batch of trajectories on a device. Steps are sent without waiting. The host looks at the device's
// status every few hundred operations and before it reads anything, and keeps a journal until then, from
// which it sends again what a halt has undone.
#pragma once

#include "gpu/atoms/force_field.hpp"

namespace ergodic::gpu {

class DeviceTrajectories : public particles::Trajectories {
public:
  DeviceTrajectories(const Workplace& workplace, std::shared_ptr<const particles::AtomsModel> model,
                     std::span<const Key> keys);

  void setConfiguration(size_t copy, particles::Configuration configuration) override;
  void setConditions(std::span<const Conditions> conditions) override;
  void setCoupling(const Coupling& next) override { coupling = next; }
  void refresh() override;
  void calibratePistons() override;
  void step(bool withSums) override;
  uint64_t steps() const override { return stepCount; }

  particles::Configuration configuration(size_t copy) override;
  particles::ForceReading forces(size_t copy) override;
  double kineticEnergy(size_t copy) override;
  uint32_t concerns(size_t copy) override;
  void transfer(size_t copy, Archive& archive) override;
  std::unique_ptr<particles::Recorder> newRecorder(particles::Recorder::Plan plan) override;

  // The operation gets its number. It must capture by value, and do nothing lasting while the device is halted.
  void send(std::function<void(uint32_t operation)> operation);
  // Returns when all that was sent is done. Throws the first fault.
  void settle();
  // Does the half kick that is owed.
  void synchronize();
  // For each copy's totals of the moments, which the same operation must then take.
  void sumAllMoments();

  BatchState state;
  ForceField field;
  // Of the first copy.
  Conditions conditions{};

private:
  // Settled, and owned by the host until the next operation.
  std::vector<Copy>& hostCopies();
  void replayUntilDone();
  void fetchCopies();
  // Evaluates from scratch, for the atoms stretched by the factor.
  void evaluateAnew(double factor);

  std::vector<Copy> copies;
  Custody custody;
  Memory<float> impulses;
  std::vector<std::function<void(uint32_t)>> journal;
  Coupling coupling = state.model->coupling;
  // As of the last evaluation.
  double pressureScale = 1;
  double stretch = 1;
  uint64_t stepCount = 0;
  bool hasForces = false, hasSums = false, hasPistons = false;
  // The length of the half kick that is still owed, or 0.
  double owedKick = 0;
};

}  // namespace ergodic::gpu
