#pragma once

#include "core/service.hpp"

namespace ergodic::graphs {

// The task that sums the Mayer diagrams of one `order` for the Uhlenbeck-Ford model of strength `p`
// (Paula Leite et al. 2016, Eqs. 6 to 23). Its Mayer function is Σ_k C(p, k) (−1)^k exp(−k r²/σ²), so
// each diagram is a sum of Gaussian integrals, and each of those is D^(−3/2), where D is a minor of
// the diagram's Laplacian with the k as weights. The reply has the number of "graphs", and the exact
// integer that multiplies each D: "determinants", and three "limbs" of 43 bits for each, lowest first.
std::shared_ptr<Service> openMayerSums(const Arguments& arguments);

}  // namespace ergodic::graphs
