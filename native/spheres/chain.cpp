#include "spheres/chain.hpp"

#include <algorithm>

#include "core/task.hpp"
#include "shared/portable_math.h"
#include "spheres/moves.hpp"
#include "spheres/sites.hpp"
#include "spheres/tether.hpp"

namespace ergodic::spheres {

namespace {

// The sums of a segment.
enum Sum : size_t { kSamples, kExcessPressure, kSpread, kReferenceEnergy, kUmbrella, kSums };

constexpr uint32_t kMostPushes = 3000;
// On a perfect lattice, event chains would leave spheres side by side and just touching, which rounding cannot part.
constexpr uint64_t kShakingSweeps = 16;
constexpr double kWantedAcceptance = 0.3;

class Chain : public Task {
public:
  Chain(Machine machine, const Arguments& arguments)
      : description(arguments),
        key(arguments.key()),
        window(arguments.number("contactWindow")),
        isFluid(!arguments.has("basis")),
        packing(machine, arguments, std::max(std::sqrt(1 + window), isFluid ? kPushedDiameter : 1)),
        tether(packing, arguments),
        stride(arguments.whole("stride", 1, 1 << 20)),
        stopsPerSegment(arguments.whole("stopsPerSegment", 1, uint64_t{1} << 32)),
        eventChains(uint32_t(arguments.whole("eventChains", 0, 1 << 24))),
        largestStep(std::min(arguments.number("largestStep"), tether.largestStep())),
        umbrella(arguments.number("umbrellaStrength")),
        adaptingSweeps(arguments.whole("adaptingSweeps", 0, kLargestWhole)),
        stepSize(std::min(arguments.number("stepSize"), largestStep)),
        slideStep(arguments.number("slideStep")),
        sums(kSums * arguments.whole("segments", 1, 1 << 10)) {
    const double shortest = std::ranges::min(arguments.numbers("edges"));
    Arguments::require(window >= 0 && stepSize > 0 && largestStep < shortest / 2 && slideStep > 0, "stepSize");
    Arguments::require(umbrella == 0 || (umbrella > 0 && arguments.has("fieldPeriods")), "umbrellaStrength");
    if (eventChains == 0) return;
    chainLength = arguments.number("chainLength"), longestFlight = std::min<double>(packing.leash, shortest / 2 - 1);
    Arguments::require(packing.torus.tiling == Tiling::Box && chainLength > 0 && longestFlight > 0, "eventChains");
  }

private:
  void begin(const Arguments& arguments) override {
    if (description.flag("resumes")) {
      load(arguments, "carried", [this](Archive& archive) { transferSpheres(archive); });
      if (description.flag("marksSites")) tether.markSites();
      return;
    }
    isFluid ? placeAtRandom(packing, key) : placeOnSites(packing, description);
    pushesLeft = isFluid ? kMostPushes : 0;
    tether.markSites();
    packing.forgetLists(packing.asColumns());
  }

  uint64_t sweeps() const { return sums.size() / kSums * stopsPerSegment * stride; }
  bool finished() const override { return time >= sweeps(); }
  double fraction() const override { return double(time) / double(sweeps()); }

  double step() override {
    if (!packing.hasLists()) return packing.listSome(), 0;
    if (pushesLeft > 0) return push(), 0;
    double* const segment = &sums[time / (stride * stopsPerSegment) * kSums];
    Romu noise = seedRomu(draw(key, kForCluster, time, 0, 0), 0);
    if (eventChains > 0 && (time >= kShakingSweeps || isFluid || description.flag("resumes"))) {
      segment[kExcessPressure] +=
          runEventChains(packing, noise, eventChains, chainLength, longestFlight) / double(stride);
    } else {
      const double accepted =
          double(sweep(packing, tether.proposal(draw(key, kForSweep, time, 0, 0), stepSize))) / packing.count;
      acceptance += accepted;
      if (time < adaptingSweeps)
        stepSize = std::min(stepSize * portableExp((accepted - kWantedAcceptance) / 4), largestStep);
    }
    if (tether.firstSliding < packing.count) slideSublattice(noise);
    if (++time % stride == 0) measure(segment);
    return packing.count;
  }

  void push() {
    if (!pushApart(packing)) pushesLeft = 0, tether.markSites();
    else if (--pushesLeft == 0)
      throw Refusal("invalid-job",
                    "model.packingFraction is too high for a fluid: its spheres could not be pushed apart. Lower it, "
                    "or name a model.lattice.");
  }

  void slideSublattice(Romu& noise) {
    const int axis = int(uint64_t{nextOf(&noise)} * uint32_t(packing.dimension) >> 32);
    const uint32_t units = packing.unitsOf(slideStep * (int32_t(nextOf(&noise)) + 0.5) * 0x1p-31, axis);
    const double allowed = tether.fieldEnergy() - portableLog((nextOf(&noise) + 0.5) * 0x1p-32);
    const bool isAccepted = slide(packing, tether.firstSliding, axis, units) && tether.fieldEnergy() < allowed;
    if (!isAccepted) slideBack(packing, tether.firstSliding, axis, units);
    if (time < adaptingSweeps)
      slideStep = std::clamp(slideStep * portableExp(isAccepted - kWantedAcceptance), 1e-7, 0.25);
  }

  // βP/ρ − 1 is the number of pairs per unit of distance at contact, over dN.
  void measure(double* segment) {
    const double spread = tether.measureSpread();
    segment[kSamples]++, segment[kSpread] += spread;
    segment[kReferenceEnergy] += tether.moveCenter(key, time, spread);
    if (umbrella > 0) segment[kUmbrella] += tether.weighUmbrella(key, time, umbrella);
    if (window == 0 || eventChains > 0) return;
    int64_t contacts = 0;
    for (uint32_t first = 0; first < packing.count; first += 1024) {
      packing.machine.pool.gate();
      contacts += packing.kernels.sumContacts(packing.torus, packing.lists(), packing.rows.data(), first,
                                              std::min(first + 1024, packing.count), float(window));
    }
    segment[kExcessPressure] += double(contacts) * kContactUnit / (window * packing.dimension * packing.count);
  }

  void transferSpheres(Archive& archive) {
    archive.fixedList(packing.rows);
    tether.transfer(archive);
    if (archive.loading()) packing.forgetLists(isFluid ? packing.asColumns() : tether.likelyAnchors());
  }

  void transfer(Archive& archive) override {
    transferSpheres(archive);
    archive.numbers(time, pushesLeft, stepSize, slideStep, acceptance);
    archive.fixedList(sums);
    Archive::require(stepSize > 0 && stepSize <= largestStep && slideStep > 0 && slideStep < 1);
  }

  Reply result() override {
    Reply reply{
        {"sums", sums}, {"stepSize", stepSize}, {"slideStep", slideStep}, {"acceptance", acceptance / double(time)}};
    save(reply, "carried", [this](Archive& archive) { transferSpheres(archive); });
    std::vector<double> positions;
    for (uint32_t sphere = 0; sphere < packing.count && description.flag("reportsPositions"); sphere++)
      for (int axis = 0; axis < packing.dimension; axis++)
        positions.push_back(packing.rowAt(sphere)[axis] * double(packing.torus.scale[axis]));
    reply["positions"] = std::move(positions);
    return reply;
  }

  const Arguments description;
  const Key key;
  // Of r² − 1; 0 if the pressure is not wanted.
  const double window;
  const bool isFluid;
  Packing packing;
  Tether tether;
  const uint64_t stride, stopsPerSegment;
  // In a sweep; 0 for Metropolis moves.
  const uint32_t eventChains;
  const double largestStep, umbrella;
  const uint64_t adaptingSweeps;
  double chainLength = 0, longestFlight = 0;

  uint64_t time = 0;
  uint32_t pushesLeft = 0;
  double stepSize, slideStep, acceptance = 0;
  std::vector<double> sums;
};

}  // namespace

std::shared_ptr<Service> openChain(Machine machine, const Arguments& arguments) {
  return std::make_shared<Chain>(machine, arguments);
}

}  // namespace ergodic::spheres
