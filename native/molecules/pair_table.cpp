#include "molecules/pair_table.hpp"

#include <numeric>

namespace ergodic::molecules {

PairTable::PairTable(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix)
    : law(ShortRange(arguments.choice(prefix + "law", {"combined", "tabulated", "buckingham"}))),
      kinds(int(arguments.whole(prefix + "kinds", 1, 2048))),
      rows(toolkit.tableOf(
          numbersOf(arguments, prefix + "rows", size_t((law == ShortRange::Buckingham ? 8 : 4) * kinds * kinds)))),
      charges(arguments.numbers(prefix + "charges")) {
  const size_t count = charges.size();
  Arguments::require(count > 0 && 2 * count == arguments.pieces("species").at(0).size(), prefix + "charges");
  const auto kindOf = idsOf(arguments, prefix + "atomKinds", size_t(kinds), count);
  Arguments::require(kindOf.size() == count, prefix + "atomKinds");
  const std::vector<double> none(2 * size_t(kinds));
  const auto& own = law == ShortRange::Combined ? numbersOf(arguments, prefix + "combining", none.size()) : none;
  for (size_t id = 0; id < count; id++)
    values.push_back({charges[id], own[size_t{2} * kindOf[id]], own[size_t{2} * kindOf[id] + 1], double(kindOf[id])});

  const auto pairs = idsOf(arguments, prefix + "exclusions", count, 2);
  firstExcluded.assign(count + 2, 0);
  for (const uint32_t id : pairs) firstExcluded[id + 2]++;
  std::partial_sum(firstExcluded.begin(), firstExcluded.end(), firstExcluded.begin());
  excluded.resize(pairs.size());
  for (size_t k = 0; k < pairs.size(); k++) excluded[firstExcluded[pairs[k] + 1]++] = pairs[k ^ 1];
}

}  // namespace ergodic::molecules
