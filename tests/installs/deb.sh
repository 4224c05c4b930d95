# shellcheck shell=bash
# The .deb is installed on this system, and removed again.
# shellcheck source=tests/installs/common.sh
source "$CHECKOUT/tests/installs/common.sh"

if dpkg-query --show --showformat='${Status}' unlurk 2>/dev/null | grep -q 'ok installed'; then
    fail "this test would replace the unlurk that is installed; remove that first"
fi
quietly cpack --config "$CHECKOUT/build/CPackConfig.cmake" -B "$PWD"
depends=$(dpkg-deb --field unlurk_*.deb Depends)
for library in libopenblas libgsl libreadstat libcairo libgomp; do
    [[ $depends == *$library* ]] || fail "the .deb does not depend on $library: $depends"
done

trap '"${as_root[@]}" dpkg --purge unlurk >/dev/null' EXIT
quietly "${as_root[@]}" dpkg --install unlurk_*.deb
expect_tipping_point "the .deb" "$(tipping_point_by /usr/bin/unlurk)"
expect_cuda_as_built "the .deb" "$(/usr/bin/unlurk backends)"
