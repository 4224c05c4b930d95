# shellcheck shell=bash
# The wheel, with the package's tests and on a system that has only Python; then pip from git.
# shellcheck source=tests/installs/common.sh
source "$CHECKOUT/tests/installs/common.sh"

# NumPy has an OpenBLAS of its own, which works here before and after ours does.
cat >analyze.py <<'END'
import numpy, pandas, unlurk
ones = numpy.ones((300, 300))
assert (ones @ ones == 300).all()
result = unlurk.analyze(pandas.read_csv("study.csv"), "y", "z", ["x1", "x2"], output="from-python")
assert (ones @ ones == 300).all() and open("from-python/contour.pdf", "rb").read(4) == b"%PDF"
print(result.tipping.significance)
END

/usr/bin/python3 -m venv environment
PATH=$PWD/environment/bin:$PATH
quietly clone/scripts/wheel dist
wheel=$(echo dist/*manylinux*.whl)
quietly pip install --no-compile "${wheel}[plot,polars,formula]" pytest statsmodels lifelines pyfixest \
    doubleml pyarrow nbclient ipykernel
expect_tipping_point "the wheel" "$(python analyze.py)"
expect_cuda_as_built "the wheel" "$(python -c 'import unlurk; print(unlurk.backends())')"
python clone/tests/release/guard.py check python
pytest --quiet clone/bindings/python/tests

# A root with Python, what Python itself links, and the libraries that every wheel may count on.
mkdir -p bare/{tmp,packages}
library=$(python -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')
mapfile -t needed < <(
    ldd /usr/bin/python3 "$library"/lib-dynload/_{ctypes,bz2,lzma}*.so | grep -o '/[^ ]*\.so[^ :]*' |
        sort -u
    ldconfig -p | grep -oE '/.*/lib(stdc\+\+|gcc_s|pthread|dl|rt|mvec)\.so\.[0-9]+$'
)
cp --recursive --dereference --parents --no-clobber /usr/bin/python3 "$library" "${needed[@]}" bare
quietly pip install --no-compile --target bare/packages "$wheel"
cp analyze.py study.csv bare
expect_tipping_point "the wheel with no system library" "$("${as_root[@]}" chroot bare /usr/bin/python3 -B -c \
    'import sys; sys.path.append("packages"); import analyze')"
"${as_root[@]}" rm -rf bare

quietly pip uninstall --yes unlurk
expect_advice_from pip install "git+file://$PWD/clone"
quietly pip install "git+file://$PWD/clone"
expect_tipping_point "pip from git" "$(python analyze.py)"
