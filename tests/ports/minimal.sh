#!/usr/bin/env bash
# The build from four libraries, with GSL's as the BLAS: minimal.sh COMPILER. It needs build/unlurk.
set -euo pipefail
cd "$(dirname "$0")/../.."
build=build-minimal-$1
scripts/build "$build" -DUNLURK_MINIMAL=ON -DUNLURK_WERROR=ON "-DCMAKE_C_COMPILER=$1" \
    "-DUNLURK_CBLAS=$("$1" -print-file-name=libgslcblas.so)" >"$build.log" || { cat "$build.log" && exit 1; }
rm "$build.log"

# This machine has the others too, so nothing else would tell if one were used.
others='openblas|lapack|omp|sleef|cairo|zip|expat|readstat|zlib|libz\.'
if { ldd "$build/unlurk" && ninja -C "$build" -t deps; } | grep -oE '/usr/.*|^\slib[^ ]*' |
    grep -E "(/|lib|libg)($others)"; then
    echo "The minimal build uses those" >&2
    exit 1
fi
python3 tests/release/guard.py port "$build/unlurk" build/unlurk .gz .pdf

says() {
    if ! grep -q "built without $1" <<<"$("$build/unlurk" "${@:2}" 2>&1)"; then
        echo "unlurk ${*:2} does not say that it lacks $1" >&2
        exit 1
    fi
}
python3 -m zipfile -c "$build/book.xlsx" tests/data/mixed.csv
says zlib describe tests/data/traps/plain.csv.gz
says ReadStat describe tests/data/long_strings.dta
says libzip describe "$build/book.xlsx"
says Cairo bound tests/data/mixed.csv --outcome cured --treatment z -o "$build/report"
