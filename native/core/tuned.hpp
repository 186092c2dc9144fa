// Kernels exist once for each instruction set, in a namespace of that name.
#pragma once

namespace ergodic {

// Plain selects the untuned twins of the kernels, which are the oracles of the tests.
enum class InstructionSet { Plain, Baseline, Avx2, Avx512 };

// Declares the copies of `name`, within the namespace ergodic.
#define ERGODIC_DECLARE_TUNED(Type, name) \
  namespace plain {                       \
  extern const Type name;                 \
  }                                       \
  namespace baseline {                    \
  extern const Type name;                 \
  }                                       \
  namespace avx2 {                        \
  extern const Type name;                 \
  }                                       \
  namespace avx512 {                      \
  extern const Type name;                 \
  }

// The copy of `name` that was compiled for this set.
#ifdef __x86_64__
#define ERGODIC_TUNED(set, name)                   \
  ((set) == InstructionSet::Avx512  ? avx512::name \
   : (set) == InstructionSet::Avx2  ? avx2::name   \
   : (set) == InstructionSet::Plain ? plain::name  \
                                    : baseline::name)
#else
#define ERGODIC_TUNED(set, name) ((set) == InstructionSet::Plain ? plain::name : baseline::name)
#endif

}  // namespace ergodic
