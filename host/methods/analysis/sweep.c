/* The sweep method: the effect over a grid of strengths. */
#include "host/methods/bound/basis.h"
#include "host/methods/sensitivity/band.h"
#include "host/methods/sensitivity/bootstrap.h"
#include "host/report/render.h"

static unlurk_status run_sweep(unlurk_context *ctx, const ul_request *request, json_t *result) {
    const unlurk_options *options = request->options;
    const bool band = ul_given(options, UL_OPT_BAND) || ul_given(options, UL_OPT_DRAWS);
    UL_STUDY(study);
    UL_SCRATCH(scratch);
    ul_grid grid;
    UL_TRY(ul_read_grid(ctx, &scratch, options, &study.law, &grid));
    if (band && grid.count > UL_MAX_BAND_POINTS)
        return UL_BAD_CALL(
            ctx, "a band over %zu points is more than the limit of %d; make the grid coarser",
            grid.count, UL_MAX_BAND_POINTS);
    UL_TRY(ul_study_begin(ctx, options, &study));
    UL_TRY(ul_study_open(&study, request->data,
                         grid.count * (1 + ul_option_count(options, UL_OPT_BOOTSTRAP))));
    UL_TRY(ul_bound_points(&study, &grid));
    UL_TRY(ul_sweep_grid(&study, &scratch, &grid, band));
    ul_warn_of_failures(&study, &grid);
    UL_TRY(ul_bootstrap_grid(&study, &grid));

    ul_put_study(&study, result);
    ul_put_grid(ctx, result, &grid);
    return UNLURK_OK;
}

const ul_method ul_sweep_method = {
    .name = "sweep",
    .options = UL_SWEEP,
    .run = run_sweep,
    .text = ul_sweep_text,
    .csv = ul_sweep_csv,
    .help = {.operands = "DATA...",
             .summary = "the effect over a grid of strengths",
             .details = "A point with no estimate gets a status that says why, and the others go "
                        "on.\n" UL_SEVERAL_FILES,
             .example =
                 "unlurk sweep " UL_EXAMPLE_STUDY " \\\n      --c-gamma 0:2:5 --c-delta 0:2:5"},
};
