#include "walkers/crowd.hpp"

namespace ergodic {

namespace {

constexpr uint32_t kMostWalkers = 1 << 30;

}  // namespace

Crowd::Crowd(std::shared_ptr<const WalkerModel> source, uint32_t wanted, Key taskKey, uint32_t ownStream,
             const Team& members)
    : model(std::move(source)), team(members), key(taskKey), stream(ownStream) {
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
    if (!division().owns(uint32_t(pack))) continue;
    model->machine.pool.gate();
    const Draw mixed = draw(key, kForTask, 0, stream, uint32_t(pack));
    packs[pack] = model->newPack({mixed.word[0], mixed.word[1]});
  }
}

void Crowd::start(Start how) {
  model->machine.pool.forEach(packs.size(), secondsPerSweep(), [&](size_t pack) {
    if (packs[pack]) packs[pack]->start(how);
  });
}

Acceptance Crowd::sweepPack(size_t pack, const Course& course, uint64_t first, uint64_t sweeps) {
  return packs[pack] ? packs[pack]->sweep(course, &ensembles[pack * model->lanes], first, sweeps) : Acceptance{};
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
  for (size_t pack = 0; pack < packs.size(); pack++) readPack(pack, readings.data() + pack * perPack);
  share(readings, model->readingCount);
}

void Crowd::readPack(size_t pack, double* readings) {
  if (packs[pack]) packs[pack]->read(readings);
}

void Crowd::copy(uint32_t to, const Crowd& source, uint32_t from) {
  packOf(to).copy(laneOf(to), source.packOf(from), source.laneOf(from));
}

// Each pack is an archive of its own, so that a member can pass over the others' by their lengths.
void Crowd::transfer(Archive& archive) {
  uint32_t saved = count;
  archive.numbers(saved);
  Archive::require(saved == count || team.isAlone());
  std::vector<Bytes> contents(packs.size());
  std::vector<uint64_t> lengths(packs.size());
  for (size_t pack = 0; pack < packs.size() && !archive.loading(); pack++) {
    if (!packs[pack]) continue;
    Archive own;
    packs[pack]->transfer(own);
    for (const auto& piece : own.takePieces()) contents[pack].insert(contents[pack].end(), piece.begin(), piece.end());
    lengths[pack] = contents[pack].size();
  }
  if (!archive.loading()) team.addUp(lengths);
  // Nothing is made before the archive has shown that it is that long.
  archive.list(lengths);
  Archive::require(lengths.size() == (size_t{saved} + model->lanes - 1) / model->lanes);
  resize(saved);
  contents.resize(packs.size());
  for (size_t pack = 0; pack < packs.size(); pack++) {
    if (!packs[pack]) archive.skip(lengths[pack]);
    for (size_t done = 0, piece = 0; packs[pack] && done < lengths[pack]; done += piece) {
      piece = archive.loading() ? std::min<size_t>(lengths[pack] - done, 1 << 24) : lengths[pack];
      if (archive.loading()) contents[pack].resize(done + piece);
      archive.share(contents[pack].data() + done, piece);
    }
  }
  if (archive.loading()) archive.requireWhole();
  for (size_t pack = 0; pack < packs.size() && archive.loading(); pack++) {
    if (!packs[pack]) continue;
    Archive own(PieceViews{contents[pack]});
    packs[pack]->transfer(own);
  }
}

void Crowd::inherit(Archive& archive) {
  Crowd earlier(model, 1, key, stream);
  earlier.transfer(archive);
  for (uint32_t walker = 0; walker < ensembles.size(); walker++)
    if (isHere(walker)) copy(walker, earlier, uint32_t(uint64_t{walker % count} * earlier.count / count));
}

}  // namespace ergodic
