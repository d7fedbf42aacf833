#!/usr/bin/env bash
# The linker keeps one copy of each weak function. If that copy came from the AVX-512 object, an
# older CPU would die of an illegal instruction. So each kernel object may define functions in its
# own namespace only. -O0 inlines least, and shows the most. Run by `make test-kernel-symbols`.
set -euo pipefail

check() {
  local build=$1 isa object foreign
  for isa in sse2 avx2 avx512; do
    cmake --build "$build" --target "fairlink_kernels_$isa" -- --quiet
    object=$build/cpp/CMakeFiles/fairlink_kernels_$isa.dir/src/kernels/instance.cpp.o
    # Mangled names: the namespace comes first, even for a template, a const method or a lambda.
    # Clang's helper only calls std::terminate, and the last is a pointer for the unwinder.
    foreign=$(nm --extern-only --defined-only --just-symbols "$object" |
      sed -E "/^_Z+NK?8fairlink7kernels${#isa}$isa/d; /^(__clang_call_terminate|DW\.ref\..*)$/d")
    if [[ -n $foreign ]]; then
      echo "FAILED: $object shares symbols with other objects:" >&2
      c++filt <<<"$foreign" >&2
      exit 1
    fi
  done
  echo "$build: no kernel shares a symbol"
}

configure() {
  cmake -G Ninja --log-level=WARNING -S . -B "$@" -DFAIRLINK_WARNINGS_AS_ERRORS="$WERROR"
}

for compiler in g++ clang++; do
  configure "build/O0-$compiler" -DCMAKE_CXX_COMPILER=$compiler -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_FLAGS=-O0
  check "build/O0-$compiler"
done
configure build/release
check build/release
