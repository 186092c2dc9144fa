#include "graphs/mayer_sums.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "core/task.hpp"
#include "graphs/small_graph.hpp"

namespace ergodic::graphs {

namespace {

using Wide = __int128;

// An unlabelled graph, and how many labelled ones it stands for: n!/|Aut|.
struct Shape {
  uint64_t code, labellings;
};

struct Edge {
  int first, second;
};

// The Laplacian without its last row and column, by Bareiss's elimination. Every number in it is a
// minor or a product of two, which doubles hold exactly.
double minorOf(int vertices, const std::vector<Edge>& edges, const int* weights) {
  double matrix[kMostVertices][kMostVertices];
  const int size = vertices - 1;
  for (int i = 0; i < vertices; i++) std::fill_n(matrix[i], i + 1, 0.0);
  for (size_t k = 0; k < edges.size(); k++) {
    const auto [i, j] = edges[k];
    matrix[i][i] += weights[k], matrix[j][j] += weights[k], matrix[i][j] -= weights[k];
  }
  double previous = 1;
  for (int pivot = 0; pivot + 1 < size; previous = matrix[pivot][pivot], pivot++)
    for (int i = pivot + 1; i < size; i++)
      for (int j = pivot + 1; j <= i; j++)
        matrix[i][j] = (matrix[i][j] * matrix[pivot][pivot] - matrix[i][pivot] * matrix[j][pivot]) / previous;
  return matrix[size - 1][size - 1];
}

class MayerSums : public Task {
public:
  explicit MayerSums(const Arguments& arguments)
      : order(int(arguments.whole("order", 2, kMostVertices))), p(int(arguments.whole("p", 1, 125))) {
    // Cayley's count of trees bounds the minors, and 2^p for each edge of each labelled graph the sums.
    const double largestMinor = std::pow(order, order - 2) * std::pow(p, order - 1);
    Arguments::require(largestMinor <= 1e7 && (p + 1) * order * (order - 1) / 2 <= 126, "order");
    sums.resize(size_t(largestMinor) + 1);
    factors.resize(size_t(p) + 1);
    factors[0] = 1;
    for (int row = 0; row < p; row++)
      for (size_t k = size_t(row) + 1; k > 0; k--) factors[k] -= factors[k - 1];
  }

private:
  void begin(const Arguments&) override {}
  bool finished() const override { return vertices == order && cursor == shapes.size(); }

  double fraction() const override {
    return vertices < order - 1 ? 0 : (vertices - order + 1 + double(cursor) / double(shapes.size())) / 2;
  }

  double step() override { return vertices < order ? addVertex() : weigh(); }

  // Each labelled graph comes from exactly one smaller one, by joining the last vertex to some others.
  double addVertex() {
    const Shape parent = shapes[cursor++];
    for (uint64_t joined = 0; joined < uint64_t{1} << vertices; joined++) {
      const auto child = SmallGraph::fromCode(vertices + 1, parent.code | joined << vertices * (vertices - 1) / 2);
      if (vertices + 1 < order || child.isBiconnected()) children[child.canonicalCode()] += parent.labellings;
    }
    const double work = 1 << vertices;
    if (cursor < shapes.size()) return work;
    shapes = sortedChildren();
    children.clear();
    cursor = 0, vertices++;
    return work;
  }

  std::vector<Shape> sortedChildren() const {
    std::vector<Shape> list;
    list.reserve(children.size());
    for (const auto& [code, labellings] : children) list.push_back({code, labellings});
    std::ranges::sort(list, {}, &Shape::code);
    return list;
  }

  // A minor is linear in each weight, so four give it for all weights of the first two edges. The weights
  // of the others are the digits of `choice`.
  double weigh() {
    constexpr uint64_t kChoicesAtOnce = 4096;
    const auto graph = SmallGraph::fromCode(order, shapes[cursor].code);
    std::vector<Edge> edges;
    for (int i = 0; i < order; i++)
      for (int j = 0; j < i; j++)
        if (graph.neighbors[i] >> j & 1) edges.push_back({i, j});
    // A lone edge gets a second that has one weight and no effect.
    const int secondWeights = edges.size() > 1 ? p : 1;
    const auto choices = uint64_t(std::pow(p, std::max(double(edges.size()) - 2, 0.0)) + 0.5);
    const uint64_t first = choice, end = std::min(choices, choice + kChoicesAtOnce);
    for (; choice < end; choice++) {
      int weights[kMostVertices * kMostVertices / 2] = {};
      Wide outer = shapes[cursor].labellings;
      for (uint64_t k = 2, digits = choice; k < edges.size(); k++, digits /= uint64_t(p))
        outer *= factors[size_t(weights[k] = 1 + int(digits % uint64_t(p)))];
      const auto at = [&](int a, int b) {
        weights[0] = a, weights[1] = b;
        return p == 1 && a + b > 2 ? 0 : int64_t(minorOf(order, edges, weights));
      };
      const int64_t base = at(1, 1), alongA = at(2, 1) - base, alongB = at(1, 2) - base,
                    both = at(2, 2) - base - alongA - alongB;
      for (int a = 0; a < p; a++) {
        const Wide middle = outer * factors[size_t(a) + 1];
        for (int b = 0; b < secondWeights; b++)
          sums[size_t(base + a * alongA + b * (alongB + a * both))] +=
              edges.size() > 1 ? middle * factors[size_t(b) + 1] : middle;
      }
    }
    if (choice == choices) choice = 0, cursor++;
    return double(end - first) * p * secondWeights;
  }

  void transfer(Archive& archive) override {
    std::vector<Shape> pending = sortedChildren();
    archive.numbers(vertices, cursor, choice);
    archive.list(shapes);
    archive.list(pending);
    archive.fixedList(sums);
    Archive::require(vertices >= 1 && vertices <= order && cursor < shapes.size());
    for (const Shape& shape : pending) children[shape.code] = shape.labellings;
  }

  Reply result() override {
    constexpr Wide kLimb = Wide{1} << 43;
    std::vector<double> determinants, limbs;
    for (size_t minor = 1; minor < sums.size(); minor++) {
      if (sums[minor] == 0) continue;
      determinants.push_back(double(minor));
      limbs.insert(limbs.end(), {double(sums[minor] % kLimb), double(sums[minor] / kLimb % kLimb),
                                 double(sums[minor] / kLimb / kLimb)});
    }
    return {{"graphs", double(shapes.size())}, {"determinants", determinants}, {"limbs", limbs}};
  }

  const int order, p;
  // C(p, k) (−1)^k
  std::vector<Wide> factors;
  // All graphs of so many vertices; at the full order, the biconnected ones.
  int vertices = 1;
  std::vector<Shape> shapes{{0, 1}};
  uint64_t cursor = 0, choice = 0;
  std::unordered_map<uint64_t, uint64_t> children;
  // By minor.
  std::vector<Wide> sums;
};

}  // namespace

std::shared_ptr<Service> openMayerSums(const Arguments& arguments) { return std::make_shared<MayerSums>(arguments); }

}  // namespace ergodic::graphs
