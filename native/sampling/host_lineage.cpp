#include "core/fold.hpp"
#include "sampling/host_population.hpp"

namespace ergodic {

namespace {

// Discrete models have few distinct energies, so weights are kept.
class WeightTable {
public:
  explicit WeightTable(double step) : betaStep(step) {}

  uint64_t operator()(double excess) {
    Entry& entry = entries[std::bit_cast<uint64_t>(excess) * 0x9E3779B97F4A7C15 >> 54];
    if (entry.excess != excess) entry = {excess, weightOf(excess, betaStep)};
    return entry.weight;
  }

private:
  struct Entry {
    double excess = 0;
    uint64_t weight = ONE_COPY;
  };
  double betaStep;
  Entry entries[1024];
};

// Of the items of a list.
struct Run {
  size_t first, end;

  size_t length() const { return end - first; }
  Run within(Run other) const {
    const size_t start = std::max(first, other.first);
    return {start, std::max(std::min(end, other.end), start)};
  }
};

// In a team, all that is by replica is by this member's own.
class HostLineage : public Lineage {
public:
  explicit HostLineage(HostPopulation& source)
      : population(source),
        division(source.division),
        team(division.team),
        ownFamilies(division.countOf(source.width())),
        kept(ownFamilies, division.first()) {}

  Census takeCensus() override {
    const auto size = uint32_t(kept.energies.size());
    population.energies.resize(size);
    population.updateEnergies(population.whole());
    const auto [firstNow, firstBefore] = team.ofFirst(std::array{population.energies[0], kept.energies[0]});
    const uint32_t* sizes = countFamilies([](size_t) { return true; });
    std::vector<double> partials(size_t{partialsFor(size)} * kCensusColumns);
    for (uint32_t k = 0; k < partialsFor(size); k++)
      censusPartial(population.energies.data(), kept.energies.data(), firstNow, firstBefore, size, sizes, ownFamilies,
                    k, &partials[size_t{k} * kCensusColumns]);
    fold(team, partials, kCensusColumns, kCensusMinima, division.first() / kFoldedAtOnce,
         partialsFor(population.width()));
    kept.energies = population.energies;
    Census census;
    std::copy_n(partials.begin(), census.size(), census.begin());
    return census;
  }

  Weighing weigh(double lowest, double betaStep, uint32_t target) override {
    WeightTable weightAt(betaStep);
    shares.resize(kept.energies.size());
    uint64_t weight = 0;
    for (size_t replica = 0; replica < shares.size(); replica++)
      weight += shares[replica] = weightAt(kept.energies[replica] - lowest);
    Weighing weighing{team.sum(weight), 0};
    const double perWeight = sharePerWeight(target, weighing.total);
    struct Portion {
      uint64_t assigned, kept, heaviest;
    } own{0, 0, firstWith(lowest)};
    for (uint64_t& share : shares) {
      own.assigned += share = shareOf(share, perWeight);
      own.kept += std::min(share, ONE_COPY);
    }
    // What rounding left over is less than one copy in all.
    uint64_t leftover = target * ONE_COPY, heaviest = kNone;
    sharesBefore = 0;
    for (uint32_t member = 0; const Portion& portion : team.gather(own)) {
      leftover -= portion.assigned, weighing.kept += portion.kept, heaviest = std::min(heaviest, portion.heaviest);
      if (member++ < team.index()) sharesBefore += portion.assigned;
    }
    Archive::require(heaviest != kNone);
    if (heaviest < division.first()) sharesBefore += leftover;
    else if (heaviest == own.heaviest) shares[heaviest - division.first()] += leftover;
    return weighing;
  }

  // The k-th surplus copy of the whole population goes to its k-th vacancy. So between ranks there passes only the
  // excess of the copies over the places on one side.
  void resample(Resampling scheme, Key key, uint64_t step) override {
    const uint32_t copies = drawCopies(scheme, key, step), width = team.sum(copies);
    const uint32_t size = std::max(division.endOf(team.index(), width), division.first()) - division.first();
    listMoves(copies, size);
    std::vector<Run> sources, places;
    for (size_t surplus = 0, vacant = 0;
         const auto counts : team.gather(std::array{surplusCopies.size(), vacancies.size()})) {
      sources.push_back({surplus, surplus += counts[0]});
      places.push_back({vacant, vacant += counts[1]});
    }
    const auto part = [](const std::vector<uint32_t>& list, Run own, Run other) {
      const Run common = own.within(other);
      return common.length() > 0 ? std::span(list).subspan(common.first - own.first, common.length())
                                 : std::span<const uint32_t>();
    };
    const uint32_t here = team.index();
    std::vector<Bytes> leaving(team.size());
    for (uint32_t member = 0; member < team.size(); member++)
      if (member != here) leaving[member] = packed(part(surplusCopies, sources[here], places[member]));
    const auto arriving = team.deliver(std::move(leaving));
    copy(part(surplusCopies, sources[here], places[here]), part(vacancies, places[here], sources[here]), width, size);
    for (uint32_t member = 0; member < team.size(); member++)
      if (!arriving[member].empty()) unpack(part(vacancies, places[here], sources[member]), arriving[member]);
  }

  void addTo(MultiHistogram& histogram) override { histogram.add(kept.energies); }

  void keepState(double energy) override {
    const uint64_t first = std::ranges::min(team.gather(firstWith(energy)));
    Archive::require(first != kNone);
    kept.lowestState = population.readStates({uint32_t(first), 1}, 0);
    std::ranges::fill(kept.reachedLowest, 0);
  }

  void markFamiliesUpTo(double energy) override {
    const uint32_t* counts = countFamilies([&](size_t replica) { return kept.energies[replica] <= energy; });
    for (uint32_t family = 0; family < ownFamilies; family++) kept.reachedLowest[family] |= counts[family] > 0;
  }

  Records& records() override { return kept; }

private:
  static constexpr uint64_t kNone = UINT64_MAX;

  // In the whole population.
  uint64_t firstWith(double energy) const {
    const auto found = std::ranges::find(kept.energies, energy);
    return found == kept.energies.end() ? kNone : division.first() + uint64_t(found - kept.energies.begin());
  }

  // The chosen replicas, on any rank, of each family that began on this one. Families drift only slowly.
  template <class IsChosen> const uint32_t* countFamilies(IsChosen isChosen) {
    uint32_t low = division.first(), end = low + ownFamilies;
    if (!team.isAlone())
      for (const uint32_t family : kept.families) low = std::min(low, family), end = std::max(end, family + 1);
    familySizes.assign(end - low, 0);
    for (size_t replica = 0; replica < kept.families.size(); replica++)
      familySizes[kept.families[replica] - low] += isChosen(replica);
    std::vector<std::vector<uint32_t>> byHome(team.size());
    for (const Run away : {Run{low, division.first()}, Run{division.first() + ownFamilies, end}})
      for (auto family = uint32_t(away.first); family < away.end; family++)
        if (const uint32_t size = familySizes[family - low])
          for (const uint32_t number : {family, size}) byHome[division.ownerOf(family)].push_back(number);
    std::vector<Bytes> outgoing;
    outgoing.reserve(byHome.size());
    for (const auto& pairs : byHome) outgoing.push_back(toBytes(pairs));
    for (const Bytes& bytes : team.deliver(std::move(outgoing))) {
      const auto pairs = fromBytes<uint32_t>(bytes);
      for (size_t k = 0; k < pairs.size(); k += 2) familySizes[pairs[k] - low] += pairs[k + 1];
    }
    return &familySizes[division.first() - low];
  }

  uint32_t drawCopies(Resampling scheme, Key key, uint64_t step) {
    uint64_t size = 0;
    if (scheme == Resampling::Systematic) {
      uint64_t running = roundingNoise(key, step, 0).word[0] + sharesBefore;
      for (uint64_t& share : shares) {
        const uint64_t before = running >> 32;
        running += share;
        size += share = (running >> 32) - before;
      }
    } else {
      Draw uniforms{};
      for (uint32_t replica = 0; replica < shares.size(); replica++) {
        if (replica % 4 == 0) uniforms = roundingNoise(key, step, division.first() + replica);
        size += shares[replica] = (shares[replica] + uniforms.word[replica % 4]) >> 32;
      }
    }
    return uint32_t(size);
  }

  // Both lists are written ahead and then claimed, because branches on the copies would be random.
  void listMoves(uint32_t copies, uint32_t newSize) {
    const auto oldSize = uint32_t(shares.size());
    vacancies.resize(size_t{newSize} + 1), surplusCopies.resize(size_t{copies} + 1);
    size_t vacant = 0, count = 0;
    for (uint32_t place = 0; place < newSize; place++) {
      vacancies[vacant] = place;
      vacant += place >= oldSize || shares[place] == 0;
    }
    for (uint32_t replica = 0; replica < oldSize; replica++) {
      const uint64_t surplus = shares[replica] - ((replica < newSize) & (shares[replica] > 0));
      surplusCopies[count] = replica;
      for (uint64_t extra = 1; extra < surplus; extra++) surplusCopies[count + extra] = replica;
      count += surplus;
    }
    vacancies.resize(vacant), surplusCopies.resize(count);
  }

  void copy(std::span<const uint32_t> from, std::span<const uint32_t> to, uint32_t width, uint32_t size) {
    moves.resize(from.size());
    for (size_t k = 0; k < from.size(); k++) moves[k] = {from[k], to[k]};
    population.copy(moves, width);
    const auto follow = [&](auto& byReplica) {
      byReplica.resize(std::max<size_t>(size, byReplica.size()));
      for (const Move& move : moves) byReplica[move.to] = byReplica[move.from];
      byReplica.resize(size);
    };
    follow(kept.energies);
    follow(kept.families);
  }

  // The states, and then for each replica its family and the two halves of its energy.
  Bytes packed(std::span<const uint32_t> replicas) {
    auto words = population.pack(replicas);
    for (const uint32_t replica : replicas) {
      const auto halves = std::bit_cast<std::array<uint32_t, 2>>(kept.energies[replica]);
      words.insert(words.end(), {kept.families[replica], halves[0], halves[1]});
    }
    return toBytes(words);
  }

  void unpack(std::span<const uint32_t> places, const Bytes& bytes) {
    const auto words = fromBytes<uint32_t>(bytes);
    size_t next = words.size() - 3 * places.size();
    population.unpack(places, std::span(words).first(next));
    for (const uint32_t place : places) {
      kept.families[place] = words[next];
      kept.energies[place] = std::bit_cast<double>(std::array{words[next + 1], words[next + 2]});
      next += 3;
    }
  }

  HostPopulation& population;
  const Division& division;
  const Team& team;
  const uint32_t ownFamilies;
  Records kept;
  // Expected copies in units of 2^−32; after drawCopies, whole copies.
  std::vector<uint64_t> shares;
  // Of the members before this one.
  uint64_t sharesBefore = 0;
  std::vector<uint32_t> vacancies, surplusCopies, familySizes;
  std::vector<Move> moves;
};

}  // namespace

std::unique_ptr<Lineage> HostPopulation::newLineage() { return std::make_unique<HostLineage>(*this); }

}  // namespace ergodic
