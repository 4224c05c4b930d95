/* The fit method: the effect at one strength. */
#include "host/methods/bound/target.h"
#include "host/methods/sensitivity/bootstrap.h"
#include "host/methods/sensitivity/check.h"
#include "host/methods/sensitivity/disagreement.h"
#include "host/methods/sensitivity/grid.h"
#include "host/report/render.h"

static unlurk_status run_fit(unlurk_context *ctx, const ul_request *request, json_t *result) {
    const unlurk_options *options = request->options;
    UL_STUDY(study);
    UL_SCRATCH(scratch);
    ul_grid grid;
    UL_TRY(ul_read_grid(ctx, &scratch, options, &study.law, &grid));
    const ul_strength c = grid.points->c;
    if (grid.count > 1)
        return UL_BAD_CALL(ctx, "fit takes one value for each of --c-gamma, --c-delta and "
                                "--c-interaction; sweep takes lists");
    if (ul_option_number(options, UL_OPT_ALPHA) == 0.0 && c.gamma == 0.0 && c.delta == 0.0 &&
        c.interaction == 0.0)
        return UL_BAD_CALL(ctx, "--alpha 0 has no solution at c = (0, 0), where the Fredholm "
                                "equation is singular; leave it out for the ordinary fit");

    UL_TRY(ul_study_begin(ctx, options, &study));
    UL_TRY(ul_study_open(&study, request->data, 1 + ul_option_count(options, UL_OPT_BOOTSTRAP)));
    UL_TRY(ul_bound_points(&study, &grid));
    UL_TRY(ul_estimate_all(&study, &scratch, grid.points, 1, "fitting"));
    ul_warn_of_failures(&study, &grid);
    UL_TRY(ul_check_disagreement(&study, grid.points, 1));
    UL_TRY(ul_bootstrap_grid(&study, &grid));
    ul_fit_check check = {0};
    if (ul_given(options, UL_OPT_CHECK))
        UL_TRY(ul_check_fit(&study, grid.points, &check));

    ul_put_estimate(ctx, result, grid.points);
    ul_put_number(ctx, result, "bias", grid.bounds->bias);
    ul_put_bounds(ctx, result, grid.bounds);
    ul_put_study(&study, result);
    ul_put_missing_information(&study, result, grid.points->missing_information);
    if (grid.replicates) {
        ul_put_bootstrap(ctx, result, &grid.points->boot);
        ul_put_count(ctx, ul_put(ctx, result, "bootstrap", json_object()), "replicates",
                     grid.replicates);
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
    .help =
        {.operands = "DATA...",
         .summary = "the effect at one strength of hidden confounding",
         .details =
             "A hidden confounder U adds c_gamma U to the treatment's index and c_delta U to the\n"
             "outcome's.\n" UL_SEVERAL_FILES,
         .example = "unlurk fit " UL_EXAMPLE_STUDY " \\\n      --c-gamma 1 --c-delta 1"},
};
