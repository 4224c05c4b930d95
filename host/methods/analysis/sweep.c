/* The sweep method: the effect over a grid of strengths. */
#include "host/methods/bound/target.h"
#include "host/methods/sensitivity/band.h"
#include "host/methods/sensitivity/bootstrap.h"
#include "host/methods/sensitivity/disagreement.h"
#include "host/report/render.h"

static unlurk_status solve_grid(ul_surface *surface, ul_arena *arena, ul_grid *grid, bool band) {
    const ul_study *study = surface->study;
    /* Replicates start from each point's own root. */
    if (study->engine.rows * grid->count > study->ctx->thresholds.solved_sweep_rows &&
        ul_option_count(study->options, UL_OPT_BOOTSTRAP) == 0)
        UL_TRY(ul_cover(surface, grid->points, grid->count));
    return band ? ul_sweep_with_bands(surface, arena, &grid, 1)
                : ul_read_surface(surface, arena, grid->points, grid->count, true,
                                  "solving the grid");
}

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
    ul_surface surface = {.study = &study};
    UL_TRY(solve_grid(&surface, &scratch, &grid, band));
    ul_warn_of_failures(&study, &grid);
    UL_TRY(ul_check_disagreement(&study, grid.points, grid.count));
    UL_TRY(ul_bootstrap_grid(&study, &grid));

    double missing = NAN;
    for (size_t i = 0; i < grid.count; i++)
        missing = fmax(missing, grid.points[i].missing_information);
    ul_put_study(&study, result);
    ul_put_missing_information(&study, result, missing);
    ul_put_grid(ctx, result, &grid);
    ul_put_surface(&surface, result);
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
