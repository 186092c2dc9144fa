#include "gpu/drivers.hpp"

namespace ergodic::gpu {

namespace {

Reply describe(const Survey& survey) {
  Replies devices;
  for (const DeviceListing& each : survey.devices)
    devices.push_back(
        {{"name", each.name}, {"obstacle", each.obstacle}, {"bytes", each.bytes}, {"isCpu", double(each.isCpu)}});
  return {{"obstacle", survey.obstacle}, {"devices", devices}};
}

Reply describeKernels() {
  Replies kernels;
  for (const KernelSignature* kernel : allKernels()) {
    Replies parameters;
    for (const auto& [size, alignment, isPointer] : kernel->parameters)
      parameters.push_back(
          {{"size", double(size)}, {"alignment", double(alignment)}, {"isPointer", double(isPointer)}});
    kernels.push_back({{"name", std::string(kernel->name)}, {"parameters", parameters}});
  }
  return {{"kernels", kernels}};
}

class Drivers : public Service {
public:
  Reply call(const std::string& verb, const Arguments& arguments) override {
    Arguments::require(verb == "survey" || verb == "kernels", "verb");
    return verb == "survey" ? describe(surveyOf(arguments)) : describeKernels();
  }
};

}  // namespace

Survey surveyOf(const Arguments& arguments) {
  return arguments.choice("driver", {"cuda", "opencl"}) == 0 ? surveyCuda(arguments.text("image")) : surveyOpenCl();
}

std::shared_ptr<Service> openDrivers() { return std::make_shared<Drivers>(); }

}  // namespace ergodic::gpu
