# shellcheck shell=bash
# The R package from a git URL; then its source archive, which R CMD check installs and tests.
# shellcheck source=tests/installs/common.sh
source "$CHECKOUT/tests/installs/common.sh"
export LC_ALL=C.UTF-8 # The tests have names that are not ASCII.

tipping_point_in() {
    R_LIBS=$1 Rscript -e 'study <- read.csv("study.csv")
result <- unlurk::unlurk_analyze(y ~ z + x1 + x2, study, treatment = "z")
cat(format(result[["tipping"]][["significance"]], digits = 15))'
}

mkdir from-git
expect_advice_from R CMD INSTALL -l from-git clone/bindings/r
echo 'CFLAGS += -Wall -Wextra -Wconversion -Wshadow -Werror' >strict
R_MAKEVARS_USER=$PWD/strict R_LIBS=$PWD/from-git quietly Rscript -e \
    "remotes::install_git('file://$PWD/clone', 'bindings/r', git = 'external', dependencies = FALSE)"
R_LIBS=from-git python3 clone/tests/release/guard.py check r
(cd clone && R_LIBS=../from-git Rscript tests/ports/package.R)
quietly R CMD build clone/bindings/r
rm -rf clone
expect_tipping_point "R from git" "$(tipping_point_in from-git)"

# With no repository to ask, the check needs no network.
mkdir -p repository/src/contrib && touch repository/src/contrib/PACKAGES
echo "options(repos = 'file://$PWD/repository')" >profile
R_PROFILE_USER=$PWD/profile quietly R CMD check --no-manual unlurk_*.tar.gz
grep -q '^Status: OK' unlurk.Rcheck/00check.log || fail "$(cat unlurk.Rcheck/00check.log)"
grep 'FAIL 0 | WARN 0 | SKIP 0' unlurk.Rcheck/tests/testthat.Rout ||
    fail "a test warned or was skipped: $(cat unlurk.Rcheck/tests/testthat.Rout)"
expect_tipping_point "R's source package" "$(tipping_point_in unlurk.Rcheck)"
expect_cuda_as_built "R's source package" \
    "$(R_LIBS=unlurk.Rcheck Rscript -e 'unlurk::unlurk_backends()')"
