// Microcanonical sampling of configurations, with the momenta summed out (Ray 1991).
#include "core/task.hpp"
#include "walkers/crowd.hpp"
#include "walkers/tasks.hpp"

namespace ergodic {

namespace {

// As lib/methods/dos/shell-chain.ts writes them.
enum ShellField : size_t { kPerX, kPerY, kRoomAtZero, kShellStep, kStride, kShellFields };

class Shells : public Task {
public:
  Shells(std::shared_ptr<const WalkerModel> source, const Arguments& arguments)
      : model(*source),
        exponent(arguments.number("exponent")),
        stops(arguments.whole("stops", 1, 1 << 24)),
        discarded(arguments.whole("discardedStops", 0, 1 << 24)),
        settling(arguments.whole("settlingStops", 0, 1 << 24)),
        adapts(arguments.flag("adapts")),
        resumes(arguments.flag("resumes")),
        shells(arguments.numbers("shells")),
        crowd(std::move(source), 1, arguments.key()) {
    Arguments::require(!shells.empty() && shells.size() % kShellFields == 0 && model.steps.step > 0, "shells");
    Arguments::require(model.lanes == 1 && !model.isSmooth, "walkers");
    for (size_t first = 0; first < shells.size(); first += kShellFields)
      Arguments::require(
          shells[first + kStride] >= 1 && shells[first + kStride] < 1e9 && shells[first + kShellStep] > 0, "shells");
  }

private:
  void begin(const Arguments& arguments) override {
    if (!resumes) return crowd.start(Start::Given);
    load(arguments, "carried", [this](Archive& archive) { crowd.transfer(archive); });
  }

  bool finished() const override { return shell * kShellFields >= shells.size(); }
  double fraction() const override { return double(shell * kShellFields) / double(shells.size()); }

  double step() override {
    double* own = &shells[shell * kShellFields];
    Ensemble& ensemble = crowd.ensembles[0];
    ensemble.ceiling = {true, own[kPerX], own[kPerY], own[kRoomAtZero], exponent};
    const auto stride = uint64_t(own[kStride]);
    const uint64_t unrecorded = (discarded + (shell == 0 ? settling : 0)) * stride, end = unrecorded + stops * stride;
    const uint64_t sweeps = crowd.sweepsInOneStep(end - within);
    for (const uint64_t last = within + sweeps; within < last;) {
      ensemble.step = own[kShellStep];
      acceptance += crowd.sweep({}, time++, 1);
      if (adapts && within < unrecorded && acceptance.moves >= 16) {
        const double excess = acceptance.accepted / acceptance.moves - model.wantedAcceptance;
        own[kShellStep] = std::min(own[kShellStep] * portableExp(excess / 4), model.steps.largest);
        acceptance = {};
      }
      within++;
      if (within <= unrecorded || within % stride != 0) continue;
      const Point point = crowd.point(0);
      trace.insert(trace.end(), {point.x, point.y});
    }
    if (within == end) shell++, within = 0;
    return double(sweeps) * crowd.workPerSweep();
  }

  void transfer(Archive& archive) override {
    crowd.transfer(archive);
    archive.numbers(time, shell, within, acceptance.moves, acceptance.accepted);
    archive.fixedList(shells);
    archive.list(trace);
    Archive::require(crowd.size() == 1 && shell <= shells.size() / kShellFields);
  }

  Reply result() override {
    Reply reply{{"trace", std::move(trace)}, {"stepSize", shells[shells.size() - kShellFields + kShellStep]}};
    if (adapts) save(reply, "carried", [this](Archive& archive) { crowd.transfer(archive); });
    return reply;
  }

  const WalkerModel& model;
  const double exponent;
  // Of each shell; the first is also settled.
  const uint64_t stops, discarded, settling;
  const bool adapts, resumes;
  std::vector<double> shells;
  Crowd crowd;
  uint64_t time = 0, shell = 0, within = 0;
  Acceptance acceptance;
  // x and y, by shell and stop.
  std::vector<double> trace;
};

}  // namespace

std::shared_ptr<Service> openShells(std::shared_ptr<const WalkerModel> model, const Arguments& arguments) {
  return std::make_shared<Shells>(std::move(model), arguments);
}

}  // namespace ergodic
