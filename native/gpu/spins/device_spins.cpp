#include "gpu/spins/device_spins.hpp"

#include "gpu/spins/device_spin_population.hpp"

namespace ergodic::gpu {

namespace {

class DeviceSpins : public Service, public PopulationModel {
public:
  DeviceSpins(std::shared_ptr<SpinModel> source, const Workplace& where) : model(std::move(source)), workplace(where) {
    Queue queue(workplace, "spins");
    graph = std::make_shared<const DeviceGraph>(queue, model->hamiltonian.graph);
  }

  Reply call(const std::string& verb, const Arguments& arguments) override { return model->call(verb, arguments); }

  std::unique_ptr<Population> populate(const PopulationShape& shape, Key key) override {
    return std::make_unique<DeviceSpinPopulation>(workplace, model, graph, couplingsFor(shape), shape, key);
  }

private:
  std::shared_ptr<const DeviceCouplings> couplingsFor(const PopulationShape& shape) {
    const auto couplings = model->couplingsFor(shape);
    const std::lock_guard lock(keptMutex);
    if (const auto found = kept.find(couplings); found != kept.end()) return found->second;
    // What no task is using stays only while it takes under a quarter of the device.
    if (double(keptBytes) > workplace.listing.bytes / 4) kept.clear(), keptBytes = 0;
    Queue queue(workplace, "spins");
    auto uploaded = std::make_shared<const DeviceCouplings>(queue, model->hamiltonian, couplings);
    if (SpinModel::keepsCouplings(shape)) kept[couplings] = uploaded, keptBytes += uploaded->bytes();
    return uploaded;
  }

  const std::shared_ptr<SpinModel> model;
  const Workplace workplace;
  std::shared_ptr<const DeviceGraph> graph;
  std::map<std::shared_ptr<const Couplings>, std::shared_ptr<const DeviceCouplings>> kept;
  size_t keptBytes = 0;
  std::mutex keptMutex;
};

}  // namespace

std::shared_ptr<Service> openSpins(std::shared_ptr<SpinModel> model, const Workplace& workplace) {
  return std::make_shared<DeviceSpins>(std::move(model), workplace);
}

}  // namespace ergodic::gpu
