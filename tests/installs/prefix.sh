# shellcheck shell=bash
# cmake --install, then a move, then the program and the C example against what was moved.
# shellcheck source=tests/installs/common.sh
source "$CHECKOUT/tests/installs/common.sh"

quietly cmake --install "$CHECKOUT/build" --prefix "$PWD/first"
mv first moved
prefix=$PWD/moved
ldd "$prefix/bin/unlurk" >log
grep -q "libunlurk.* => $prefix/" log || fail "the program loads another copy of the library"
expect_tipping_point "the moved prefix" "$(tipping_point_by "$prefix/bin/unlurk")"
expect_cuda_as_built "the moved prefix" "$("$prefix/bin/unlurk" backends)"
for module in "$prefix"/lib*/libunlurk_cuda.so; do
    if [ -f "$module" ] && [[ $(readelf -d "$module") != *RUNPATH* ]]; then fail "$module has no RUNPATH"; fi
done

groff -man -Tutf8 -ww -P-cbou "$prefix/share/man/man1/unlurk.1" >page 2>log
if [ -s log ] || ! grep -q -- --nc-exposure page; then fail "the man page: $(cat log)"; fi

examples=$prefix/share/doc/unlurk/examples
quietly cmake -S "$examples" -B example -DCMAKE_PREFIX_PATH="$prefix"
quietly cmake --build example
expect_tipping_point "the C example, by CMake" "$(example/tipping_point study.csv)" 1e-5

PKG_CONFIG_PATH=$(dirname "$(find "$prefix" -name unlurk.pc)")
export PKG_CONFIG_PATH
read -ra flags <<<"$(pkg-config --cflags --libs unlurk)"
quietly cc -std=c11 "$examples/tipping_point.c" "${flags[@]}" -o by-pkg-config \
    -Wl,-rpath,"$(pkg-config --variable=libdir unlurk)"
expect_tipping_point "the C example, by pkg-config" "$(./by-pkg-config study.csv)" 1e-5

# shellcheck disable=SC2016 # The inner shell expands it.
expect_advice_from sh -c 'cmake -S clone -B bare $CMAKE_ARGS'
