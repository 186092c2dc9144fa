// Microcanonical windows (Care 1993): a walker takes every move that keeps it within a few levels, so
// its visits to them are in the ratio of their numbers of states.
//
// A window may fall apart into pieces that no move joins. So each is started from a state of a wider
// walk, and its visits count with the weight that makes that state a uniform draw from the window.
#pragma once

#include "walkers/crowd.hpp"

namespace ergodic {

class Windows {
public:
  // All of the wide walk's ensembles must be alike.
  Windows(const Crowd& wide, const Course& course, size_t rows, const Arguments& arguments);

  // One window for each walker, which is in row `rowOf[walker]`. Returns the work.
  double visit(std::span<const uint32_t> rowOf, uint64_t round);

  // By row, the window's first cell, and level within the window.
  std::vector<double> counts;

private:
  // Gives the walker's copy a window, and returns the weight of its visits.
  double choose(uint32_t walker, uint64_t round);

  const Crowd& wide;
  const Course& wideCourse;
  const Key key;
  const int32_t levels;
  const uint64_t sweeps;
  Crowd narrow;
  Course course{};
  std::vector<float> level;
  std::vector<double> visits;
  // By first cell: the largest value of the wide walk's table in that window.
  std::vector<float> peaks;
};

}  // namespace ergodic
