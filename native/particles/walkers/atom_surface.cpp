// Atoms in a fixed cell as a surface. Its coordinates are unwrapped, and may jump anywhere between evaluations.
#include "particles/start.hpp"
#include "particles/walkers/atom_walkers.hpp"

namespace ergodic::particles {

namespace {

// In bond lengths, and in well depths over that. Beyond these a trajectory has failed, and lists could not follow.
constexpr double kFurthest = 1e7, kStrongest = 1e7;

struct Description {
  std::shared_ptr<const AtomsModel> atoms;
  double boltzmann;
  StructureRequest structure;
  bool isDouble;
};

class AtomSurface : public Surface {
public:
  explicit AtomSurface(const Description& wanted)
      : about(wanted),
        system(about.atoms, about.isDouble),
        count(system.atoms.composition.count()),
        strongest(kStrongest * about.atoms->description.number("energy") / about.atoms->length) {}

  void scatter(Key key, double* x) override {
    const Configuration configuration = startingConfiguration(*about.atoms, key);
    system.place(configuration);
    std::ranges::copy(configuration.positions, x);
    std::ranges::copy(meanOf(x), mean.begin());
  }

  Height evaluate(const double* x, double* gradient, bool wantsEnergy) override {
    Atoms& atoms = system.atoms;
    const double furthest = kFurthest * about.atoms->length;
    if (!std::all_of(x, x + 3 * count, [furthest](double each) { return std::abs(each) < furthest; }))
      return std::fill_n(gradient, 3 * count, 0.0), Height{NAN};
    double largestMove = 0;
    atoms.forEach([&](size_t place, size_t id) {
      const Vector3 at = Vector3{x[3 * id], x[3 * id + 1], x[3 * id + 2]} - atoms.cell.combine(atoms.imageOf[id]);
      const Vector3 move = at - atoms.at(atoms.reference, place);
      for (size_t axis = 0; axis < 3; axis++) atoms.position[axis][place] = at[axis];
      largestMove = std::max(largestMove, move.dot(move));
    });
    system.neighborhood.update(largestMove);
    // Trajectories that are rejected go where no sample does.
    for (const auto& each : system.hamiltonian.terms) each.term->forgetExtrapolation();
    system.hamiltonian.computeForces(wantsEnergy);
    bool isSound = true;
    const double factor = -1 / about.boltzmann;
    atoms.forEach([&](size_t place, size_t id) {
      for (size_t axis = 0; axis < 3; axis++) {
        gradient[3 * id + axis] = factor * atoms.force[axis][place];
        isSound &= std::abs(atoms.force[axis][place]) < strongest;
      }
    });
    if (!isSound) return {NAN};
    const Sums sums = system.hamiltonian.sums();
    return wantsEnergy
               ? Height{sums.energy / about.boltzmann, 3 * meanVirialOf(sums), system.hamiltonian.hasExtrapolated()}
               : Height{};
  }

  void read(const double* x, Height height, double* readings) override {
    readArrangement(*about.atoms, about.structure, system.atoms.cell,
                    about.structure.bins > 0 ? std::vector(x, x + 3 * count) : std::vector<double>(), height.virial,
                    readings);
    readings[kKineticEnergy] = 0, readings[kConcerns] = height.hasExtrapolated;
  }

  // The whole drifts freely.
  void present(double* x) override { recenter(x, count, mean.data()); }

  void transfer(Archive& archive) override {
    system.neighborhood.transfer(archive);
    archive.numbers(mean[0], mean[1], mean[2]);
  }

private:
  Vector3 meanOf(const double* x) const {
    Vector3 sum{};
    for (size_t k = 0; k < 3 * count; k++) sum[k % 3] += x[k] / double(count);
    return sum;
  }

  const Description about;
  ParticleSystem system;
  const size_t count;
  const double strongest;
  Vector3 mean{};
};

}  // namespace

void shapeAtoms(SurfaceModel& model, std::shared_ptr<const AtomsModel> atoms, const Arguments& arguments) {
  const Description about{std::move(atoms), arguments.number("boltzmann"), structureRequestOf(arguments),
                          arguments.flag("double")};
  Arguments::require(model.dimension == 3 * about.atoms->composition.count() && about.boltzmann > 0, "center");
  model.readingCount = readingCountOf(about.structure);
  model.newSurface = [about] { return std::make_unique<AtomSurface>(about); };
}

}  // namespace ergodic::particles
