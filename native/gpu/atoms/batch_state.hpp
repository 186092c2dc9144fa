// The atoms of a batch of copies on a device, and their sorting into slots.
#pragma once

#include "gpu/kernels/atoms.h"
#include "gpu/queue.hpp"
#include "particles/atoms_model.hpp"

namespace ergodic::gpu {

struct BatchState {
  BatchState(const Workplace& workplace, std::shared_ptr<const particles::AtomsModel> model, size_t copyCount);

  // One thread for each atom, padding included.
  size_t places() const { return size_t{system.padded} * system.copies; }

  // The host sees Packed, Real and the like in double precision. In mixed they are half the size.
  template <class Element> Memory<Element> zerosInPrecision(size_t count) {
    return queue.zeros<Element>(isDouble ? count : (count + 1) / 2);
  }
  Memory<Quad> tableOf(const std::vector<double>& values);

  const std::shared_ptr<const particles::AtomsModel> model;
  const bool isDouble;
  Queue queue;
  const System system;
  // By id.
  Memory<double> masses;
  Memory<uint32_t> kinds;
  // By copy, id and axis.
  Memory<double> positions, velocities;
  Memory<Copy> copies;
  Memory<Status> status;
};

class SortedAtoms {
public:
  SortedAtoms(BatchState& state, double cutoff, double skin);

  // Makes the next `sort` sort every copy, stretched by the factor.
  void orderSorting(double factor);
  // Sorts the copies that need it.
  void sort();

  const Range range;
  Memory<Search> searches;
  Memory<uint32_t> slotOf, idOf;
  Memory<Slots> binSlots;
  Memory<Packed> packed;
  // The positions at the last sorting.
  Memory<double> references;

private:
  BatchState& state;
  Memory<uint32_t> binCounts;
};

}  // namespace ergodic::gpu
