#include "core/task.hpp"
#include "samplers/angles.hpp"
#include "samplers/chain.hpp"
#include "samplers/tasks.hpp"

namespace ergodic {

namespace {

// lib/methods/samplers/evidence.ts reads both in this order. The shares of the chances follow the counts, and the
// readings and coordinates follow the record of a kept draw.
enum Count : size_t { kTransitions, kProbability, kEnergyError, kDivergences, kGradients, kChances };
enum Record : size_t {
  kNumber,
  kEnergy,
  kLastProbability,
  kDepth,
  kLastGradients,
  kDiverged,
  kHamiltonian,
  kRecordFields
};

// A draw follows each `thinning` transitions. All are summed, and every so many are kept or streamed.
class Drawing : public Task {
public:
  Drawing(SharedSurface model, const Arguments& arguments)
      : chain(std::move(model), arguments, arguments.key()),
        dimension(chain.model->dimension),
        firstDraw(arguments.whole("firstDraw", 0, uint64_t{1} << 52)),
        draws(arguments.whole("draws", 1, uint64_t{1} << 36)),
        thinning(arguments.whole("thinning", 1, 1 << 19)),
        keptStride(arguments.whole("keptStride", 1, kLargestWhole)),
        streamedStride(arguments.whole("streamedStride", 1, kLargestWhole)),
        streams(arguments.flag("streams")),
        stepSize(arguments.number("stepSize")),
        energyOrigin(arguments.number("energyOrigin")),
        origin(arguments.numbers("origin")),
        readings(chain.model->readingCount),
        counts(kChances + 1 + arguments.whole("chances", 1, kMostProposals)),
        thermal(3 + readings.size() + chain.model->binCount),
        moments(2 * dimension) {
    Arguments::require(origin.size() == dimension, "origin");
    Arguments::require((draws / keptStride + draws / streamedStride) * dimension < 1 << 30, "draws");
    kept.reserve((draws / keptStride + 1) * (kRecordFields + readings.size() + dimension));
    if (streams) stream.reserve((draws / streamedStride + 1) * dimension);
  }

private:
  void begin(const Arguments& arguments) override { chain.begin(arguments); }
  bool finished() const override { return time >= draws * thinning; }
  double fraction() const override { return double(time) / double(draws * thinning); }

  double step() override {
    const uint64_t before = chain.flow.evaluations;
    do {
      const uint64_t earlier = chain.flow.evaluations;
      const Outcome outcome = chain.advance(time++, stepSize);
      const auto gradients = double(chain.flow.evaluations - earlier);
      counts[kTransitions]++, counts[kGradients] += gradients, counts[kDivergences] += outcome.hasDiverged;
      counts[kProbability] += outcome.probability, counts[kEnergyError] += outcome.energyError;
      counts[std::min(kChances + outcome.chance, counts.size() - 1)]++;
      if (time % thinning == 0) measure(firstDraw + time / thinning - 1, outcome, gradients);
    } while (!finished() && !chain.isDue(before));
    return double(chain.flow.evaluations - before);
  }

  void measure(uint64_t number, const Outcome& outcome, double gradients) {
    State& state = chain.state;
    Surface& surface = *chain.flow.surface;
    const double excess = state.height.energy - energyOrigin, *shown = chain.presented();
    thermal[0]++, thermal[1] += excess, thermal[2] += excess * excess;
    surface.read(state.position(), state.height, readings.data());
    for (size_t k = 0; k < readings.size(); k++) thermal[3 + k] += readings[k];
    surface.count(shown, thermal.data() + 3 + readings.size());
    double* __restrict sums = moments.data();
    // An angle has the sine and cosine of its phase in place of its offset and the square of that.
    const auto& periods = chain.model->periods;
    for (size_t k = 0; k < periods.size(); k++) {
      const Turn phase = turnOf(shown[k] * 360 / periods[k]);
      sums[k] += phase.sine, sums[dimension + k] += phase.cosine;
    }
    for (size_t k = periods.size(); k < dimension; k++) {
      const double offset = shown[k] - origin[k];
      sums[k] += offset, sums[dimension + k] += offset * offset;
    }
    if (streams && number % streamedStride == 0) stream.insert(stream.end(), shown, shown + dimension);
    if (number % keptStride != 0) return;
    kept.insert(kept.end(), {double(number), state.height.energy, outcome.probability, double(outcome.depth), gradients,
                             double(outcome.hasDiverged), chain.flow.hamiltonian(state)});
    kept.insert(kept.end(), readings.begin(), readings.end());
    kept.insert(kept.end(), shown, shown + dimension);
  }

  void transfer(Archive& archive) override {
    chain.transfer(archive);
    archive.numbers(time);
    for (auto* list : {&counts, &thermal, &moments}) archive.fixedList(*list);
    archive.list(kept);
    archive.list(stream);
  }

  Reply result() override {
    Reply reply{{"counts", counts}, {"thermal", thermal}, {"moments", moments}};
    reply["kept"] = std::move(kept);
    reply["streamed"] = std::move(stream);
    reply["carried"] = chain.saved();
    return reply;
  }

  Chain chain;
  const size_t dimension;
  const uint64_t firstDraw, draws, thinning, keptStride, streamedStride;
  const bool streams;
  const double stepSize, energyOrigin;
  const std::vector<double> origin;
  uint64_t time = 0;
  // The thermal sums are of 1, the energy less its origin, that squared, the readings and the bins.
  std::vector<double> readings, counts, thermal, moments, kept, stream;
};

}  // namespace

std::shared_ptr<Service> openDrawing(SharedSurface model, const Arguments& arguments) {
  return std::make_shared<Drawing>(std::move(model), arguments);
}

}  // namespace ergodic
