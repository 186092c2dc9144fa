#include "gpu/atoms/device_atoms.hpp"

#include "gpu/atoms/device_trajectories.hpp"

namespace ergodic::gpu {

namespace {

class DeviceAtoms : public Service, public particles::TrajectoryModel {
public:
  DeviceAtoms(std::shared_ptr<const particles::AtomsModel> source, const Workplace& where)
      : model(std::move(source)), workplace(where) {}

  Reply call(const std::string&, const Arguments&) override {
    Arguments::require(false, "verb");
    return {};
  }

  std::shared_ptr<const particles::AtomsModel> atoms() const override { return model; }

  std::unique_ptr<particles::Trajectories> trajectories(std::span<const Key> keys) const override {
    return std::make_unique<DeviceTrajectories>(workplace, model, keys);
  }

private:
  const std::shared_ptr<const particles::AtomsModel> model;
  const Workplace workplace;
};

}  // namespace

std::shared_ptr<Service> openAtoms(std::shared_ptr<const particles::AtomsModel> model, const Workplace& workplace) {
  return std::make_shared<DeviceAtoms>(std::move(model), workplace);
}

}  // namespace ergodic::gpu
