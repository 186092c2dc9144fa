#!/usr/bin/env bash
# npm run lint:native
# Runs clang-tidy, 19 or later, on the addon as the build compiles it, with the vector kernels as for AVX-512.
set -euo pipefail
cd "$(dirname "$0")/.."
tidy=$(command -v clang-tidy-19 || command -v clang-tidy)
headers=$(node -p "path.join(process.execPath, '../../include/node')")
common=(-std=c++20 -Inative -isystem "$headers" -isystem node_modules/node-addon-api -Wno-psabi)
check() { xargs -P "$(nproc)" -I FILE "$tidy" --quiet FILE -- "${common[@]}" "$@" 2> >(grep -v 'warnings\? generated' >&2); }

node native/sources.mjs --portable | check -DERGODIC_TARGET=baseline -DNAPI_VERSION=8 -DNAPI_CPP_EXCEPTIONS
node native/sources.mjs --vector | check -DERGODIC_TARGET=avx512 -mavx512{f,dq,bw,vl} --target=x86_64-linux-gnu

# Within a unit, a slip of a name may find a neighbour's private one, so each file must also compile alone.
read -ra compiler <<<"${CXX:-g++}"
sed 's/#include "\(.*\)"/native\/\1/' $(node native/sources.mjs --portable) |
  xargs -P "$(nproc)" -n 1 "${compiler[@]}" -fsyntax-only "${common[@]}" -DERGODIC_TARGET=baseline -DNAPI_VERSION=8 -DNAPI_CPP_EXCEPTIONS
