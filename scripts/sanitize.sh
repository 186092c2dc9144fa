#!/usr/bin/env bash
# npm run test:sanitized -- address|thread [VITEST ARGUMENTS]
# Builds a copy of the addon with the address and undefined-behaviour sanitizers, or the thread sanitizer, and runs
# tests on it: by default those of test/sanitized.
set -euo pipefail
cd "$(dirname "$0")/.."
kind=${1:-}
case "$kind" in
  address) flags="-fsanitize=address,undefined -fno-sanitize-recover=all" runtime=libasan.so ;;
  thread) flags="-fsanitize=thread" runtime=libtsan.so ;;
  *) echo "Name a sanitizer: address or thread." >&2 && exit 2 ;;
esac
shift
(($#)) || set -- --project sanitized

copy=build-sanitized/$kind
mkdir -p "$copy"
rm -rf "$copy"/{bundle,dist,native,test}
cp -a binding.gyp package.json vitest.config.js bundle dist native test examples "$copy"
ln -sfn "$PWD/node_modules" "$copy/node_modules"
cd "$copy"
# Above -Og, instrumented code takes five times as long to compile.
# Without -Bsymbolic, the addon would call Node's own copies of shared_ptr, whose atomics the sanitizer cannot see.
CXXFLAGS="-Og -g1 -w $flags" LDFLAGS="$flags -Wl,-Bsymbolic" CCACHE_NOHASHDIR=1 ERGODIC_WERROR='' \
  node-gyp configure build --jobs max --loglevel warn >/dev/null

# Node is not instrumented, so the runtime must be loaded first, with the library whose exceptions it intercepts.
# Node keeps much of its memory to the end, which would count as leaks, and its own atomics are invisible.
LD_PRELOAD="$(g++ -print-file-name=$runtime) $(g++ -print-file-name=libstdc++.so)"
export LD_PRELOAD
export ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1
export TSAN_OPTIONS=halt_on_error=1:ignore_noninstrumented_modules=1
node node_modules/vitest/vitest.mjs run "$@"
