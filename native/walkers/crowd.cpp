#include "walkers/crowd.hpp"

namespace ergodic {

namespace {

constexpr uint32_t kMostWalkers = 1 << 30;

}  // namespace

Crowd::Crowd(std::shared_ptr<const WalkerModel> source, uint32_t wanted, Key taskKey, uint32_t ownStream)
    : model(std::move(source)), key(taskKey), stream(ownStream) {
  resize(wanted);
}

uint64_t Crowd::sweepsInOneStep(uint64_t wanted) const {
  return std::min(wanted, uint64_t(std::clamp(0.05 / secondsPerSweep(), 1.0, 1e9)));
}

void Crowd::resize(uint32_t newCount) {
  Archive::require(newCount > 0 && newCount <= kMostWalkers);
  const size_t wanted = (newCount + model->lanes - 1) / model->lanes, before = packs.size();
  count = newCount;
  packs.resize(wanted);
  ensembles.resize(wanted * model->lanes, ensembles.empty() ? Ensemble{} : Ensemble(ensembles.back()));
  for (size_t pack = before; pack < wanted; pack++) {
    model->machine.pool.gate();
    const Draw mixed = draw(key, kForTask, 0, stream, uint32_t(pack));
    packs[pack] = model->newPack({mixed.word[0], mixed.word[1]});
  }
}

void Crowd::start(Start how) {
  model->machine.pool.forEach(packs.size(), secondsPerSweep(), [&](size_t pack) { packs[pack]->start(how); });
}

Acceptance Crowd::sweepPack(size_t pack, const Course& course, uint64_t first, uint64_t sweeps) {
  return packs[pack]->sweep(course, &ensembles[pack * model->lanes], first, sweeps);
}

Acceptance Crowd::sweep(const Course& course, uint64_t first, uint64_t sweeps) {
  Acceptance all;
  for (size_t pack = 0; pack < packs.size(); pack++) all += sweepPack(pack, course, first, sweeps);
  return all;
}

double Crowd::energy(uint32_t walker) const {
  const Point at = point(walker);
  return at.x + model->field * at.y;
}

void Crowd::read(std::vector<double>& readings) {
  const size_t perPack = size_t{model->lanes} * model->readingCount;
  readings.resize(packs.size() * perPack);
  for (size_t pack = 0; pack < packs.size(); pack++) packs[pack]->read(readings.data() + pack * perPack);
}

void Crowd::copy(uint32_t to, const Crowd& source, uint32_t from) {
  packOf(to).copy(laneOf(to), source.packOf(from), source.laneOf(from));
}

void Crowd::transfer(Archive& archive) {
  uint32_t saved = count;
  archive.numbers(saved);
  resize(saved);
  for (const auto& pack : packs) pack->transfer(archive);
}

void Crowd::begin(const Arguments& arguments, Start fresh) {
  if (!arguments.has("carried")) return start(fresh);
  Archive archive(arguments.pieces("carried"));
  Crowd earlier(model, 1, key, stream);
  earlier.transfer(archive);
  for (uint32_t walker = 0; walker < ensembles.size(); walker++)
    copy(walker, earlier, uint32_t(uint64_t{walker % count} * earlier.count / count));
}

}  // namespace ergodic
