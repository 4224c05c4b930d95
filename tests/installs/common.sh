# shellcheck shell=bash
# Leaves a clone and a study in the current folder, with the tipping point that all must find.
set -euo pipefail

# A repository of its own: the checkout may be shallow, and pip's partial clone of a shallow
# repository never ends.
git init --quiet --initial-branch=main clone
git -C "$CHECKOUT" archive HEAD | tar -x -C clone
git -C clone add --all --force
git -C clone -c user.name=unlurk -c user.email= -c commit.gpgSign=false commit --quiet -m "Snapshot"
"$UNLURK_PROGRAM" simulate beta-u --n 1000 -o study.csv

tipping_point_by() {
    rm -rf report
    "$1" analyze study.csv --outcome y --treatment z --covariates x1,x2 -o report >log 2>&1 &&
        python3 -c 'import json; print(json.load(open("report/result.json"))["tipping"]["significance"])'
}
expected=$(tipping_point_by "$UNLURK_PROGRAM")

# Every package is built as the program was, so the compiler's cache has all of its objects.
# shellcheck source=scripts/compiler-cache
source "$CHECKOUT/scripts/compiler-cache" "$PWD"
export TMPDIR=$PWD/tmp SKBUILD_BUILD_DIR=build-package CMAKE_ARGS=${CI:+-DUNLURK_WERROR=ON}
mkdir "$TMPDIR"

as_root=()
# shellcheck disable=SC2034 # The scripts that source this use it.
if [ "$(id -u)" -ne 0 ]; then as_root=(sudo); fi

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# expect_tipping_point WHO VALUE [TOLERANCE]
expect_tipping_point() {
    python3 -c 'import sys; got, want, most = map(float, sys.argv[1:]); sys.exit(not abs(got - want) <= most)' \
        "$2" "$expected" "${3:-1e-9}" || fail "$1 gives the tipping point '$2', not $expected"
    echo "ok: $1"
}

# Shows a command's output only if it fails.
quietly() {
    "$@" >log 2>&1 || {
        cat log >&2
        fail "$*"
    }
}

# Where there is a toolkit the module must load, though it may then find no GPU.
expect_cuda_as_built() {
    [ "$(grep -w cuda <<<"$2")" = "$("$UNLURK_PROGRAM" backends | grep -w cuda)" ] ||
        fail "$1 does not reach the CUDA module as the build does: $2"
}

# Runs an install on a machine that seems to have no libraries.
expect_advice_from() {
    if CMAKE_ARGS="-DCMAKE_FIND_ROOT_PATH=$PWD/nowhere -DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY" \
        "$@" >log 2>&1; then fail "$* needs no library"; fi
    grep -q 'apt-get install.* libgsl-dev' log || fail "$* does not name the package: $(cat log)"
}
