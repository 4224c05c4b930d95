/* Interpolation, and all else that saves solves, against points that are each solved alone. */
#include "host/solve/search.h"
#include "tests/support/studies.h"

SUITE(surface);

static const double PROMISED = 0.01; /* of a standard error */

static size_t expect_as_exact(const char *line) {
    static const char *const TIPPING[] = {"significance", "zero", "primal", "dual", "envelope"};
    const unlurk_result *got = call("%s", line), *exact = call("%s --exact", line);
    cr_expect(number(got, "interpolation_error") > 0.0 &&
              number(got, "interpolation_error") < PROMISED);
    cr_expect_eq(number(exact, "interpolation_error"), 0.0);
    for (size_t k = 0; has(exact, "tipping") && k < UL_COUNT(TIPPING); k++)
        if (!isnan(number(exact, "tipping/%s", TIPPING[k])))
            expect_close(number(got, "tipping/%s", TIPPING[k]),
                         number(exact, "tipping/%s", TIPPING[k]), 1e-5);
    if (has(exact, "diagonal")) {
        expect_same_points(got, exact, "diagonal/points", 0.0);
        expect_same_points(got, exact, "parametric/points", 0.0);
    }
    return expect_same_points(got, exact, "points", 0.0);
}

Test(surface, a_binary_study_with_imputations_and_clusters) {
    write_study("study.csv", 400, 1);
    shell("sed -i '2,40s/^[^,]*//' study.csv");
    cr_expect_eq(expect_as_exact("analyze " STUDY " --impute 3 --cluster site --grid-size 11"), 0);
}

Test(surface, a_study_whose_root_ends_at_a_fold) {
    cr_expect_gt(
        expect_as_exact("analyze data/mixed.csv --outcome cured --treatment z --covariates x1,x2 "
                        "--u-support 0,1 --alpha 0.0001 --extent 8 --max 3 --far 1 --grid-size 13"),
        2);
}

Test(surface, a_study_that_is_mostly_incompatible) {
    cr_expect_gt(expect_as_exact("analyze data/mixed.csv --outcome score --treatment z --u-support "
                                 "0:1:5 --alpha 0.003 --extent 4 --max 3 --far 1 --grid-size 13"),
                 85);
}

#define CUSPED "data/mixed.csv --outcome score --treatment z --covariates x1,x2 --u-support 0:1:3"

Test(surface, a_study_with_a_thin_wedge_behind_a_cusp) {
    cr_expect_gt(expect_as_exact("analyze " CUSPED " --extent 5 --max 3 --far 1"), 10);
}

Test(surface, a_study_with_two_kinds_of_loss_side_by_side) {
    cr_expect_gt(expect_as_exact("analyze " CUSPED
                                 " --alpha 0.01 --extent 4 --max 3 --far 1 --grid-size 13"),
                 80);
}

/* Steps of a thousandth meet a fold on each ray. Newton's method can reach the branch behind it. */
Test(surface, a_ray_does_not_hop_over_a_narrow_fold) {
    const unlurk_result *rays =
        call("sweep " CUSPED " --exact --diagonal --c-gamma 2.5,2.75,3,3.25,4 "
             "--c-delta 3.42593,3.71142,3.99692,4.28241,5.42439");
    for (size_t i = 0; i < 5; i++)
        cr_expect_str_eq(text(rays, "points/%zu/status", i), "no_root", "at %zu", i);
}

Test(surface, a_study_with_an_incompatible_region) {
    need_shared_data();
    cr_expect_gt(
        expect_as_exact("analyze " NHEFS
                        " --alpha 0.01 --extent 2.5 --grid-size 13 --u-support 0:1:5 --max 2"),
        5);
}

Test(surface, counts_are_summed_coarsely_for_figures_alone) {
    write_study("study.csv", 100, 3);
    expect_as_exact("analyze study.csv --outcome visits --outcome-family poisson --treatment z "
                    "--u-support 0:1:3 --grid-size 9 --extent 1 --max 2 --far 1");
}

Test(surface, a_sweep_interpolates_only_when_it_is_large) {
    write_study("study.csv", 70000, 4);
    const char *line = "sweep " STUDY " --u-support 0,1 --c-gamma -1:1.5:17 --band --c-delta";
    expect_as_exact(ul_format(&test_arena, "%s 0:1:17", line));
    cr_expect_eq(number(call("%s 0:1:3", line), "interpolation_error"), 0.0);
}

Test(surface, a_search_stops_when_out_of_work_and_resumes_when_no_longer_dominated) {
    write_study("study.csv", 150, 2);
    unlurk_context ctx = ul_plain_context();
    unlurk_options *options = NULL;
    unlurk_data *data = NULL;
    unlurk_options_create(&ctx, &options);
    unlurk_options_set(&ctx, options, "outcome", "score");
    unlurk_options_set(&ctx, options, "treatment", "z");
    unlurk_data_create(&ctx, &data);
    unlurk_data_add_file(&ctx, data, "study.csv");
    UL_SOLVER(solver);
    cr_assert(ul_begin_solver(&ctx, options, &solver) == UNLURK_OK &&
              ul_open_solver(&solver, data, (ul_plan){.points = 1}) == UNLURK_OK);
    ul_estimate ordinary = {.law = &solver.law};
    cr_assert_eq(ul_estimate_all(&solver, &solver.study.arena, &ordinary, 1, NULL), UNLURK_OK);
    ul_evaluator evaluator = ul_evaluator_on((ul_surface){.solver = &solver}, &ordinary, 0.0);
    ul_search search = {.law = &solver.law,
                        .direction.delta = 1.0,
                        .event = UL_ESTIMATE_REACHES_ZERO,
                        .stride = 12.0,
                        .limit = 12.0};
    evaluator.spare_passes = 0;
    cr_assert_eq(ul_run_searches(&evaluator, &search, 1, "searching"), UNLURK_OK);
    cr_expect(search.end == UL_OUT_OF_WORK && search.strength == 0.0);

    search = (ul_search){.law = &solver.law,
                         .direction = {1.0, 1.0, 0.0},
                         .stride = 0.25,
                         .limit = 0.5,
                         .in_envelope = true,
                         .settled = true,
                         .end = UL_DOMINATED};
    cr_assert_eq(ul_run_searches(&evaluator, &search, 1, "searching"), UNLURK_OK);
    cr_expect(search.end == UL_NOT_REACHED && search.strength == 0.5);
    json_decref(ctx.files);
    unlurk_data_free(data);
    unlurk_options_free(options);
}
