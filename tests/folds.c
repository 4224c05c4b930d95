/* Roots and searches where the equations have several solutions, or the solution folds back. */
#include "tests/support/studies.h"

SUITE(folds);

/* A covariate that 60 of the 900 rows hold, whose counts run from 0 to 22. */
#define COUNTS                                                                                     \
    "data/folds/rare_counts.csv --outcome y --outcome-family poisson --exposure w --treatment z "  \
    "--covariates x,rare --u-support 0,1 --alpha inf"
#define SEARCHED " --max 1.5 --far 1 --extent 0.1"

/* The value is from R: the likelihood's maximum, followed from c = 0 by nlm() in steps of 0.01. */
Test(folds, a_few_rows_do_not_jump_to_another_root) {
    expect_close(
        number(call("fit " COUNTS " --u-prior 0.7,0.3 --c-gamma 1.1 --c-delta 1.1"), "estimate"),
        0.186535799, 1e-8);
}

/* The root bends sharply at c_delta = 0.61, and does not fold. R's values are from 8,000 steps. */
Test(folds, a_sharp_bend_is_followed) {
    static const double WANTED[] = {0.751747, 0.748406, 0.727621, 0.688734, 0.388031};
    const unlurk_result *ray =
        call("sweep data/folds/sharp_bend.csv --outcome y --outcome-family poisson --treatment z "
             "--covariates x,g --u-support 0,1 --alpha inf --exact --diagonal "
             "--c-gamma 0.561,0.5984,0.748,0.935,1.87 --c-delta 0.63,0.672,0.84,1.05,2.1");
    for (size_t i = 0; i < UL_COUNT(WANTED); i++)
        expect_close(number(ray, "points/%zu/estimate", i), WANTED[i], 1e-6);
}

/* Five-digit sums give up at a bend at 2.11. In R the root goes on to 2.7235. */
Test(folds, a_loss_is_forgotten_once_the_root_is_found_past_it) {
    expect_close(number(call("tip data/folds/false_end.csv --outcome y --outcome-family poisson "
                             "--treatment z --covariates x,g --weights w --cluster cl "
                             "--u-support 0,1 --alpha inf --extent 0.1"),
                        "reached/zero"),
                 2.7235, 1e-4);
}

static double lower_limit(double strength, double level) {
    return number(call("fit " COUNTS " --c-gamma %.12g --c-delta %.12g --level %g", strength,
                       strength, level),
                  "conf_low");
}

/* The standard error swells without bound at the fold, so the limit falls steeply before it. */
Test(folds, a_tipping_point_right_before_a_fold_is_found) {
    for (int percent = 86; percent < 100; percent += 2) {
        const double level = percent / 100.0;
        const unlurk_result *tip = call("tip " COUNTS SEARCHED " --level %g", level);
        const double found = number(tip, "tipping/significance");
        expect_close(number(tip, "reached/zero"), found, 1e-3);
        cr_expect(lower_limit(found - 2e-6, level) > 0.0 && lower_limit(found + 2e-6, level) < 0.0,
                  "%.7f at level %g", found, level);
    }
}

Test(folds, a_sketch_leaves_them_to_all_rows) {
    static const char *const KEYS[] = {"tipping/significance", "tipping/envelope", "reached/zero"};
    const unlurk_result *plain = call("tip " COUNTS SEARCHED);
    force_thresholds("sketch_rows=0,sketch_gain=1");
    const unlurk_result *got = call("tip " COUNTS SEARCHED);
    for (size_t k = 0; k < UL_COUNT(KEYS); k++)
        expect_close(number(got, "%s", KEYS[k]), number(plain, "%s", KEYS[k]), 1e-4);
}
