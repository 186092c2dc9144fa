// Access to single lanes, for code that is not hot.
#pragma once

#include "spins/kernels.hpp"

namespace ergodic {

inline bool laneBit(const Word& word, uint32_t lane) {
  return word.element[lane % kWordElements] >> lane / kWordElements & 1;
}

inline void flipLaneIf(Word& word, uint32_t lane, bool condition) {
  word.element[lane % kWordElements] ^= uint32_t(condition) << lane / kWordElements;
}

inline void setLaneBit(Word& word, uint32_t lane, bool value) { flipLaneIf(word, lane, laneBit(word, lane) != value); }

inline Word randomWord(Key key, Purpose purpose, uint32_t id, uint32_t index) {
  Word word;
  for (uint32_t quarter = 0; quarter < 4; quarter++) {
    const Draw bits = draw(key, purpose, quarter, id, index);
    for (uint32_t k = 0; k < 4; k++) word.element[4 * quarter + k] = bits.word[k];
  }
  return word;
}

}  // namespace ergodic
