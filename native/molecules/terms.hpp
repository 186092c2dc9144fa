#pragma once

#include "particles/term.hpp"

namespace ergodic::molecules {

// The arguments must outlive them.
std::unique_ptr<particles::Term> makeForceField(const particles::Toolkit& toolkit, const Arguments& arguments,
                                                const std::string& prefix);
std::unique_ptr<particles::Term> makeIons(const particles::Toolkit& toolkit, const Arguments& arguments,
                                          const std::string& prefix);

}  // namespace ergodic::molecules
