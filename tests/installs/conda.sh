# shellcheck shell=bash
# The R package in conda-forge's R, which has fixest and nanoparquet. It needs micromamba.
# shellcheck source=tests/installs/common.sh
source "$CHECKOUT/tests/installs/common.sh"

if ! command -v micromamba >/dev/null; then
    echo "Skipped: fixest and Parquet are tested only where micromamba is installed."
    exit 0
fi
quietly micromamba create --yes --prefix "$PWD/conda" --channel conda-forge \
    r-base=4.4 r-fixest r-nanoparquet r-testthat

# The engine and its libraries are the system's, so the glue takes the system's compiler too.
printf 'CC=gcc\nCFLAGS=-O1\nCPPFLAGS=\nLDFLAGS=\n' >system
R_MAKEVARS_USER=$PWD/system quietly conda/bin/R CMD INSTALL clone/bindings/r
mkdir checks
cp clone/bindings/r/tests/testthat/helper*.R checks
cp clone/tests/installs/conda.R checks/test-conda.R
TESTTHAT_EDITION=3 conda/bin/Rscript -e \
    'testthat::test_dir("checks", package = "unlurk", load_package = "installed", reporter = "check")'
