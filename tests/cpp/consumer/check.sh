#!/usr/bin/env bash
# Uses the library from other projects, in every supported way. Run by `make test-embedding`.
set -euo pipefail

out=$PWD/build/embedding
rm -rf "$out"

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Arguments: a name, the project's directory, options for cmake.
build_and_simulate() {
  local build=$out/$1
  echo "--- $1"
  cmake -G Ninja --log-level=WARNING -S "$2" -B "$build" \
    -DCMAKE_BUILD_TYPE=Release -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "${@:3}"
  cmake --build "$build" -- --quiet
  "$(find "$build" -name simulator -type f)" | tee "$build/printed"
  grep -q '^2000 of 2000 slots optimal' "$build/printed" || fail "a slot was not optimal"

  local command
  command=$(grep '"command".*simulator\.cpp' "$build/compile_commands.json")
  if grep -E ' -[Wf]| -m(avx|fma)|Eigen|EIGEN|eigen3|cpp/src' <<<"$command"; then
    fail "the library's own flags reach its consumer"
  fi
}

# Moved after installing, as a package must not depend on where it was put.
cmake --install build/release --prefix "$out/first" >/dev/null
mv "$out/first" "$out/static"
symbols=$(nm --demangle "$out"/static/lib*/libfairlink.a)
grep -q 'fairlink_eigen::' <<<"$symbols" || fail "the renamed Eigen is missing"
if grep '\bEigen::' <<<"$symbols"; then
  fail "the library shares symbols with its consumer's Eigen"
fi

build_and_simulate example cpp/examples -DCMAKE_PREFIX_PATH="$out/static" \
  -DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON
build_and_simulate find_static tests/cpp/consumer -DCMAKE_PREFIX_PATH="$out/static"

build_and_simulate fetch tests/cpp/consumer -DHOW=FetchContent -DFAIRLINK_WARNINGS_AS_ERRORS="$WERROR"
cmake --install "$out/fetch" --prefix "$out/nothing" >/dev/null
[[ ! -e $out/nothing ]] || fail "a subproject installs files unasked"

# Here the library too is built with -march=native, and is shared.
build_and_simulate subdirectory tests/cpp/consumer -DHOW=add_subdirectory \
  -DFAIRLINK_WARNINGS_AS_ERRORS="$WERROR" \
  -DCMAKE_CXX_FLAGS=-march=native -DBUILD_SHARED_LIBS=ON -DFAIRLINK_INSTALL=ON
cmake --install "$out/subdirectory" --prefix "$out/shared" >/dev/null
ls "$out"/shared/lib*/libfairlink.so.*
build_and_simulate find_shared tests/cpp/consumer -DCMAKE_PREFIX_PATH="$out/shared"

python tests/cpp/consumer/matches_python.py "$out"/{find_static,fetch,subdirectory,find_shared}/answers
