// The tuned kernels of one instruction set. surfaces/kernels.hpp says what each does.
#pragma once

#include "core/real_simd.hpp"
#include "surfaces/kernels.hpp"

namespace ergodic::ERGODIC_TARGET {

double allPairs(const Cloud& cloud, const PairTerm& term, bool wantsEnergy);
double bonded(const Cloud& cloud, const BondedTerms& terms);
double logistic(const Regression& data, const double* x, double* gradient, bool wantsEnergy);

using Wide = Reals<double>;
constexpr size_t kWide = kLanes<double>;

#define FOR_EACH(index, count) \
  ERGODIC_UNROLL               \
  for (size_t index = 0; index < (count); index++)

// The sum of many logarithms, as that of a product whose exponent is kept apart.
class LogarithmSum {
public:
  ERGODIC_INLINE void add(Wide factor) {
    const Raw bits = Raw(mantissa * factor), twos = (bits - Raw(all<Wide>(1))) >> 52;
    exponents += twos;
    mantissa = Wide(bits - (twos << 52));
  }

  ERGODIC_INLINE double total() const {
    return foldLanes(multiplyAdd(__builtin_convertvector(exponents, Wide), all<Wide>(kLn2), logarithm(mantissa)));
  }

private:
  using Raw = Format<Wide>::Bits;
  Wide mantissa = all<Wide>(1);
  Raw exponents{};
};

}  // namespace ergodic::ERGODIC_TARGET
