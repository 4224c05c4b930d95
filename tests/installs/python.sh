# shellcheck shell=bash
# The wheel, built from the source archive, with the package's tests; then pip from git.
# shellcheck source=tests/installs/common.sh
source "$CHECKOUT/tests/installs/common.sh"

tipping_point_in() {
    "$1/bin/python" -c 'import pandas, unlurk
print(unlurk.analyze(pandas.read_csv("study.csv"), "y", "z", ["x1", "x2"]).tipping.significance)'
}

for environment in from-git from-wheel; do /usr/bin/python3 -m venv $environment; done
quietly from-git/bin/pip install build
quietly from-git/bin/python -m build clone --outdir dist
wheel=$(echo dist/*.whl)
quietly from-wheel/bin/pip install "${wheel}[plot,polars]" pytest
expect_tipping_point "the wheel" "$(tipping_point_in from-wheel)"
expect_cuda_as_built "the wheel" "$(from-wheel/bin/python -c 'import unlurk; print(unlurk.backends())')"
from-wheel/bin/python clone/tests/release/guard.py check 0.1.0 python
from-wheel/bin/pytest --quiet clone/bindings/python/tests

expect_advice_from from-git/bin/pip install "git+file://$PWD/clone"
CMAKE_ARGS=-DUNLURK_CUDA=OFF quietly from-git/bin/pip install "git+file://$PWD/clone"
expect_tipping_point "pip from git" "$(tipping_point_in from-git)"
