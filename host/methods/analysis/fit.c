/* The fit method: the effect at one strength. */
#include "host/methods/bound/target.h"
#include "host/methods/working_law/uncertainty.h"
#include "host/report/render.h"
#include "host/report/report.h"

static unlurk_status run_fit(unlurk_context *ctx, const ul_request *request, json_t *result) {
    const unlurk_options *options = request->options;
    UL_SOLVER(solver);
    UL_SCRATCH(scratch);
    ul_sweep sweep;
    UL_TRY(ul_begin_solver(ctx, options, &solver));
    UL_TRY(ul_read_grid(ctx, &scratch, options, ul_law_width(&solver.law), &sweep.grid));
    UL_TRY(ul_plan_sweep(ctx, &scratch, &solver.law, &sweep));
    const ul_strength c = sweep.points->c;
    if (sweep.count > 1)
        return UL_BAD_CALL(ctx, "fit takes one value for each strength; `sweep` takes lists");
    if (ul_option_number(options, UL_OPT_ALPHA) == 0.0 && c.gamma == 0.0 && c.delta == 0.0 &&
        c.interaction == 0.0)
        return UL_BAD_CALL(ctx, "--alpha 0 has no solution at c = (0, 0), where the Fredholm "
                                "equation is singular; leave it out for the ordinary fit");

    UL_TRY(ul_open_solver(&solver, request->data,
                          (ul_plan){1, ul_option_count(options, UL_OPT_BOOTSTRAP)}));
    UL_TRY(ul_bound_points(&solver.study, ul_law_width(&solver.law), &sweep.grid));
    UL_TRY(ul_estimate_all(&solver, &scratch, sweep.points, 1, "fitting"));
    ul_warn_of_failures(&solver, &sweep);
    UL_TRY(ul_check_disagreement(&solver, sweep.points, 1));
    UL_TRY(ul_bootstrap_sweep(&(ul_surface){.solver = &solver}, false, &sweep));
    ul_fit_check check = {0};
    if (ul_given(options, UL_OPT_CHECK))
        UL_TRY(ul_check_fit(&solver, sweep.points, &check));

    ul_put_estimate(ctx, result, sweep.points);
    ul_put_grid_point(ctx, result, &sweep.grid, 0);
    ul_put_solver(&solver, result);
    ul_put_missing_information(&solver.study, result, sweep.points->wald.missing_information);
    if (sweep.replicates) {
        ul_put_bootstrap(ctx, result, &sweep.points->boot);
        ul_put_count(ctx, ul_put(ctx, result, "bootstrap", json_object()), "replicates",
                     sweep.replicates);
    }
    if (check.rows)
        ul_put_fit_check(ctx, result, &check);
    return UNLURK_OK;
}

const ul_method ul_fit_method = {
    .name = "fit",
    .options = UL_FIT,
    .run = run_fit,
    .text = ul_fit_text,
    .csv = ul_fit_csv,
    .report = &ul_fit_report,
    .help = {.operands = "DATA...",
             .summary = "the effect at one strength of hidden confounding",
             .details = "Allows for one hidden confounder, whose strength you give and whose "
                        "distribution is the working law.\n" UL_SEVERAL_FILES,
             .example = "unlurk fit " UL_EXAMPLE_STUDY " --treatment-ratio 2 --outcome-ratio 3"},
};
