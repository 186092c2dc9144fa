#!/usr/bin/env bash
# npm run test:sanitized -- [VITEST ARGUMENTS]
# Builds a copy of the addon with the address and undefined-behaviour sanitizers, and runs tests on it.
set -euo pipefail
cd "$(dirname "$0")/.."
copy=build-sanitized
mkdir -p "$copy"
cp -a binding.gyp sources.gypi package.json vitest.config.js dist native test examples "$copy"
ln -sfn "$PWD/node_modules" "$copy/node_modules"
cd "$copy"

flags="-fsanitize=address,undefined -fno-sanitize-recover=all"
CXXFLAGS="-O1 -g1 $flags" LDFLAGS="$flags" ERGODIC_WERROR='' node-gyp configure build --jobs max --loglevel warn >/dev/null

# Node is not instrumented, so the runtime must be loaded first, with the library whose exceptions it intercepts.
# It also keeps much of its memory to the end, which would count as leaks.
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 node node_modules/vitest/vitest.mjs run "$@"
