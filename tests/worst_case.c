/* The worst case, held to exact populations in which the truth is known. */
#include "host/methods/bound/bias.h"
#include "tests/support/studies.h"

SUITE(worst_case);

enum { DIMENSIONS = 3, STATES = 1 << DIMENSIONS };

/* Several hidden coins, with any joint law and any two shifts of the indexes. There is no effect.
 */
typedef struct {
    double chance[STATES], on_treatment[STATES], on_outcome[STATES];
    double treatment_base, outcome_base;
} confounder;

static const char *const FAMILIES[] = {"logit", "poisson", "gaussian"};

/* Every state's four cells, with their chances as weights. Each outcome is 0 or 1, about a mean
 * that is small enough for any link. */
static void write_population(const confounder *u, size_t family) {
    UL_TEXT(file);
    ul_print(&file, "z,y,w\n");
    for (size_t state = 0; state < STATES; state++) {
        const double treated = ul_expit(u->treatment_base + u->on_treatment[state]),
                     index = u->outcome_base + u->on_outcome[state];
        const double mean = family == 0 ? ul_expit(index) : family == 1 ? exp(index) : index;
        for (int cell = 0; cell < 4; cell++) {
            const double y = family == 0 ? cell % 2 : mean * (cell % 2 ? 1.5 : 0.5),
                         of_y = family > 0 ? 0.5
                                : cell % 2 ? mean
                                           : 1.0 - mean;
            ul_print(&file, "%d,%.17g,%.17g\n", cell / 2, y,
                     u->chance[state] * (cell / 2 ? treated : 1.0 - treated) * of_y);
        }
    }
    write_text("population.csv", file.data);
}

static const unlurk_result *bound_population(const confounder *u, size_t family, double g,
                                             double d) {
    write_population(u, family);
    return call("bound population.csv --outcome y --treatment z --weights w --outcome-family %s "
                "--c-gamma %.17g --c-delta %.17g",
                FAMILIES[family], g, d);
}

/* Half the shifts lie at an end of their range, where they do most harm. */
static double random_shift(ul_generator *random, double range) {
    return range * fmin(1.0, fmax(0.0, 2.0 * ul_uniform(random) - 0.5));
}

Test(worst_case, no_confounder_of_several_dimensions_passes_the_bound) {
    ul_generator random = {.seed = 1};
    double nearest = 0.0;
    for (size_t trial = 0; trial < 300; trial++) {
        const double g = 0.2 + 4.0 * ul_uniform(&random), d = 0.2 + 4.0 * ul_uniform(&random);
        confounder u = {.treatment_base = ul_normal(&random) - g / 2,
                        .outcome_base = ul_normal(&random) - d / 2};
        for (size_t state = 0; state < STATES; state++) {
            u.chance[state] = pow(ul_uniform(&random), 6.0) + 1e-4;
            u.on_treatment[state] = random_shift(&random, g);
            u.on_outcome[state] = random_shift(&random, d);
        }
        const unlurk_result *found = bound_population(&u, trial % 3, g, d);
        const double share =
            fabs(number(found, "ordinary/estimate")) / number(found, "points/0/bias");
        cr_assert(share <= 1.0 + 1e-9, "trial %zu has %g of the bound", trial, share);
        nearest = fmax(nearest, share);
        for (size_t e = 0; e < unlurk_result_count(found, "effects"); e++) {
            const double none = strcmp(text(found, "effects/%zu/scale", e), "ratio") == 0;
            cr_assert(number(found, "effects/%zu/bound_low", e) <= none + 1e-9 &&
                          number(found, "effects/%zu/bound_high", e) >= none - 1e-9,
                      "trial %zu", trial);
        }
    }
    cr_expect_gt(nearest, 0.8, "these confounders are too mild to try the bound");
}

Test(worst_case, the_two_point_confounder_attains_the_bound) {
    ul_generator random = {.seed = 2};
    for (size_t trial = 0; trial < 30; trial++) {
        const size_t family = trial % 3;
        const double g = 0.2 + 4.0 * ul_uniform(&random), d = 0.2 + 4.0 * ul_uniform(&random);
        confounder u = {.on_treatment = {0.0, g},
                        .on_outcome = {0.0, d},
                        .treatment_base = ul_normal(&random),
                        .outcome_base = ul_normal(&random)};
        /* Its odds among the untreated, and for an odds ratio among those without the outcome. */
        const double odds = exp(family == 2 ? -g / 2 : -(g + d) / 2);
        for (size_t state = 0; state < 2; state++)
            u.chance[state] = (state ? odds : 1.0) *
                              (1.0 + exp(u.treatment_base + u.on_treatment[state])) *
                              (family ? 1.0 : 1.0 + exp(u.outcome_base + u.on_outcome[state]));
        const unlurk_result *found = bound_population(&u, family, g, d);
        expect_close(number(found, "points/0/bound_low"), 0.0, 1e-8);
        expect_close(number(found, "effects/%d/bound_low", family == 2 ? 1 : 2), 0.0, 1e-8);
    }
}

/* Three kinds of people in exact shares. Every prediction is off by `error` on its own link. */
static double predicted_bound(double error, const char *key) {
    static const double MEANS[3][2] = {{0.2, 0.35}, {0.5, 0.6}, {0.7, 0.9}},
                        TREATED[] = {0.2, 0.5, 0.7};
    UL_TEXT(file);
    ul_print(&file, "z,y,w,m0,m1,e\n");
    for (int kind = 0; kind < 3; kind++) {
        const double truths[] = {MEANS[kind][0], MEANS[kind][1], TREATED[kind]};
        for (int z = 0; z < 2; z++) {
            for (int y = 0; y < 2; y++) {
                ul_print(&file, "%d,%d,%.17g", z, y,
                         (z ? truths[2] : 1.0 - truths[2]) * (y ? truths[z] : 1.0 - truths[z]));
                for (int k = 0; k < 3; k++)
                    ul_print(&file, ",%.17g",
                             ul_expit(log(truths[k] / (1.0 - truths[k])) + error * (1 + k + kind)));
                ul_print(&file, "\n");
            }
        }
    }
    write_text("population.csv", file.data);
    return number(call("bound population.csv --outcome y --treatment z --weights w --predictions "
                       "m0,m1,e --c-gamma 1.5 --c-delta 2"),
                  "%s", key);
}

Test(worst_case, errors_in_predictions_matter_only_to_second_order) {
    for (int effect = 0; effect < 6; effect++) {
        for (int side = 0; side < 2; side++) {
            const char *key =
                ul_format(&test_arena, "effects/%d/bound_%s", effect, side ? "high" : "low");
            const double truth = predicted_bound(0.0, key),
                         miss = predicted_bound(2e-3, key) - truth;
            expect_close(miss / (predicted_bound(1e-3, key) - truth), 4.0, 0.02);
            cr_expect_lt(fabs(miss), 1e-4);
        }
    }
}

Test(worst_case, the_bias_keeps_its_digits_when_tiny_and_stays_finite_when_huge) {
    const ul_bias_rule rule = {.unit = {1.0, 1.0, 0.0}, .width = 1.0};
    expect_close(ul_bias_at(&rule, (ul_strength){3.0, 3.0, 0.0}), 2.0 * log(cosh(1.5)), 1e-15);
    expect_close(ul_bias_at(&rule, (ul_strength){1.0, 4.0, -9.0}), 2.0 * log(cosh(1.5) / cosh(1.0)),
                 1e-15);
    expect_close(ul_bias_at(&rule, (ul_strength){1e-9, 2e-9, 0.0}) / 5e-19, 1.0, 1e-14);
    expect_close(ul_bias_at(&rule, (ul_strength){1e5, 1e5, 0.0}), 1e5 - 2.0 * M_LN2, 1e-15);
    expect_close(ul_strength_for(&rule, 0.7), 2.0 * acosh(exp(0.35)), 1e-15);
}

Test(worst_case, on_its_own_design_it_finds_the_true_strength_where_the_even_spread_does_not) {
    call("simulate worst-u --n 20000 -o study.csv");
    const unlurk_result *tip = call("tip " STUDY " --extent 0.1 --u-support 0:1:5");
    cr_expect(fabs(number(tip, "ordinary/estimate") - 1.7109) <
              3.0 * number(tip, "ordinary/std_error"));
    cr_expect(number(tip, "worst_case/significance") > 2.8 &&
              number(tip, "worst_case/significance") < 3.0 &&
              number(tip, "tipping/significance") > 4.0);
}
