#include "bodies/bodies.hpp"

#include <utility>

namespace ergodic::bodies {

namespace {

constexpr uint64_t kSweepsPerRecount = 32;

}  // namespace

std::shared_ptr<const WalkerModel> walkersOf(Machine machine, const Arguments& arguments) {
  constexpr BodyWalkers::Maker makers[] = {newOscillators, newSquareWells, newRigidMolecules, newCagedPoints};
  const int kind = arguments.choice("walkers", {"oscillators", "square-well", "rigid-molecules", "cage"});
  return std::make_shared<BodyWalkers>(machine, arguments, makers[kind]);
}

BodyWalkers::BodyWalkers(Machine where, const Arguments& arguments, Maker make)
    : WalkerModel(where, arguments),
      description(arguments),
      count(uint32_t(arguments.whole("count", 1, 1 << 20))),
      maker(make) {
  readingCount = uint32_t(arguments.whole("readings", 2, 8));
  stateBytes = uint32_t(arguments.whole("stateBytes", 0, 1 << 30));
  workPerSweep = count;
}

Acceptance BodyWalker::sweep(const Course& course, const Ensemble* ensemble, uint64_t first, uint64_t sweeps) {
  Acceptance acceptance{double(sweeps) * count};
  for (uint64_t time = first; time < first + sweeps; time++) {
    Romu noise = seedRomu(draw(key, kForSweep, time, 0, 0), 0);
    Judge judge(course, *ensemble, x, y);
    for (uint32_t body = 0; body < count; body++) {
      if (body % 256 == 0) model.machine.pool.gate();
      acceptance.accepted += tryMove(body, judge, noise);
    }
    x = judge.now.x, y = judge.now.y;
    if (std::exchange(isStale, false) || time % kSweepsPerRecount == 0) recount();
  }
  return acceptance;
}

void BodyWalker::copy(uint32_t, Pack& source, uint32_t) {
  Archive saved;
  source.transfer(saved);
  const Pieces pieces = saved.takePieces();
  Archive loaded(PieceViews(pieces.begin(), pieces.end()));
  transfer(loaded);
}

void BodyWalker::transfer(Archive& archive) {
  archive.numbers(x, y);
  transferBodies(archive);
}

}  // namespace ergodic::bodies
