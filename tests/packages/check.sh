#!/usr/bin/env bash
# Installs the wheel, the sdist and a git URL outside the checkout. Run by `make test-packages`.
# PYTHONS lists the interpreters that install the sdist.
set -euo pipefail

checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# With the same relative paths in each build, ccache compiles the core once.
export TMPDIR=$work CCACHE_BASEDIR=$work CCACHE_NOHASHDIR=true SKBUILD_BUILD_DIR=build/package

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Arguments: the environment's name, an interpreter, what to install.
install_and_demo() {
  echo "--- $3 on $("$2" --version)"
  "$2" -m venv "$1"
  "$1/bin/pip" install --quiet "$3"
  "$1/bin/fairlink" --version
  "$1/bin/fairlink" demo | tee printed
  grep -q -- '-3\.19 dB' printed || fail "the demo's answer is wrong"
}

rm -rf dist wheelhouse
python -m build --quiet # The sdist, and the wheel from the sdist.
auditwheel repair --wheel-dir wheelhouse dist/*.whl
wheel=$(echo "$checkout"/wheelhouse/*.whl)

cd "$work"
python -m zipfile --extract "$wheel" unpacked
for file in _core.pyi py.typed data/etoile.npz data/CREDIT.txt; do
  [[ -f unpacked/fairlink/$file ]] || fail "the wheel lacks $file"
done
install_and_demo wheel python "$wheel"

wheel/bin/pip install --quiet mpmath # For tests/reference.py.
wheel/bin/python "$checkout/tests/packages/answers.py" save native.npy
for pair in Nehalem:sse2 Haswell:avx2; do
  emulated=(qemu-x86_64 -cpu "${pair%:*}" wheel/bin/python)
  echo "--- qemu -cpu ${pair%:*}"
  "${emulated[@]}" -m fairlink --version | grep "${pair#*:}" || fail "the kernel is not ${pair#*:}"
  "${emulated[@]}" "$checkout/tests/packages/answers.py" compare native.npy
done

install_and_demo git python "git+file://$checkout"
for python in ${PYTHONS:-python}; do
  rm -rf sdist
  install_and_demo sdist "$python" "$(echo "$checkout"/dist/*.tar.gz)"
done
