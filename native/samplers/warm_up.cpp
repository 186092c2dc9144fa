#include "core/task.hpp"
#include "samplers/chain.hpp"
#include "samplers/tasks.hpp"

namespace ergodic {

namespace {

constexpr uint64_t kEnergyStretches = 64;

// Nesterov's dual averaging of ln(step), with the constants of Hoffman and Gelman (2014).
struct StepTuner {
  void add(double shortfall) {
    count++;
    meanShortfall += (shortfall - meanShortfall) / (count + 10);
    logStep = std::clamp(logFirst - std::sqrt(count) / 0.05 * meanShortfall, -200.0, logLargest);
    logAverage += portableExp(-0.75 * portableLog(count)) * (logStep - logAverage);
  }

  double logFirst, logLargest, logStep = logFirst, logAverage = logFirst, meanShortfall = 0, count = 0;
};

// The step is revised after each of `draws` lots of `thinning` transitions.
class WarmUp : public Task {
public:
  WarmUp(SharedSurface model, const Arguments& arguments)
      : chain(std::move(model), arguments, arguments.key()),
        dimension(chain.model->dimension),
        draws(arguments.whole("draws", 1, uint64_t{1} << 36)),
        thinning(arguments.whole("thinning", 1, 1 << 19)),
        adapts(arguments.has("wantedAcceptance")),
        wanted(adapts ? arguments.number("wantedAcceptance") : 0),
        isDense(arguments.flag("dense")),
        carries(arguments.flag("carry")),
        origin(dimension),
        offset(chain.model->padded),
        sums(4 * dimension),
        products(isDense ? dimension * offset.size() : 0),
        energies(std::min(draws, kEnergyStretches)) {
    Arguments::require(arguments.number("stepSize") > 1e-300 && arguments.number("largestStep") > 1e-80, "stepSize");
    tuner = {portableLog(arguments.number("stepSize")), portableLog(arguments.number("largestStep"))};
  }

private:
  void begin(const Arguments& arguments) override {
    chain.begin(arguments);
    chain.flow.noise.seek(kForVelocities, 0);
    chain.flow.refresh(chain.state, 0);
    std::copy_n(chain.state.position(), dimension, origin.data());
  }

  bool finished() const override { return time >= draws * thinning; }
  double fraction() const override { return double(time) / double(draws * thinning); }

  double step() override {
    const uint64_t before = chain.flow.evaluations;
    do {
      probability += chain.advance(time++, portableExp(tuner.logStep)).probability;
      if (time % thinning == 0) measure();
    } while (!finished() && !chain.isDue(before));
    gradients += double(chain.flow.evaluations - before);
    return double(chain.flow.evaluations - before);
  }

  void measure() {
    if (adapts) tuner.add(wanted - probability / double(thinning));
    probability = 0;
    const uint64_t draw = time / thinning - 1, each = draws / energies.size();
    if (draw / each < energies.size()) energies[draw / each] += chain.state.height.energy / double(each);
    const double *position = chain.state.position(), *pull = chain.state.pull();
    for (size_t k = 0; k < dimension; k++) {
      offset[k] = position[k] - origin[k];
      sums[k] += offset[k], sums[dimension + k] += offset[k] * offset[k];
      sums[2 * dimension + k] += pull[k], sums[3 * dimension + k] += pull[k] * pull[k];
    }
    for (size_t k = 0; isDense && k < dimension; k++)
      chain.flow.kernels.addScaled(&products[k * offset.size()], offset[k], offset.data(), offset.size());
  }

  void transfer(Archive& archive) override {
    chain.transfer(archive);
    archive.numbers(time, probability, gradients, tuner.logStep, tuner.logAverage, tuner.meanShortfall, tuner.count);
    for (auto* list : {&origin, &sums, &products, &energies}) archive.fixedList(*list);
  }

  Reply result() override {
    Reply reply{{"stepSize", portableExp(tuner.logAverage)}, {"gradients", gradients}, {"energies", energies}};
    reply["sums"] = std::move(sums);
    reply["products"] = std::move(products);
    reply["position"] = std::vector(chain.presented(), chain.presented() + dimension);
    if (carries) reply["carried"] = chain.saved();
    return reply;
  }

  Chain chain;
  const size_t dimension;
  const uint64_t draws, thinning;
  const bool adapts;
  const double wanted;
  const bool isDense, carries;
  StepTuner tuner{};
  uint64_t time = 0;
  double probability = 0, gradients = 0;
  // The sums are of the offset from the origin, its square, the pull and its square. Rows of products are padded.
  std::vector<double> origin, offset, sums, products, energies;
};

}  // namespace

std::shared_ptr<Service> openWarmUp(SharedSurface model, const Arguments& arguments) {
  return std::make_shared<WarmUp>(std::move(model), arguments);
}

}  // namespace ergodic
