/* The sweep method: the effect over a grid of strengths. */
#include "host/report/render.h"
#include "host/sensitivity/grid.h"

static unlurk_status run_sweep(unlurk_context *ctx, const ul_request *request, json_t *result) {
    UL_STUDY(study);
    UL_SCRATCH(scratch);
    ul_grid grid;
    UL_TRY(ul_read_grid(ctx, &scratch, request->options, &study.law, &grid));
    UL_TRY(ul_study_open(ctx, request, grid.count, result, &study));
    ul_put_study(&study, result);
    UL_TRY(ul_estimate_all(&study, &scratch, grid.points, grid.count, "solving the grid"));
    json_t *points = ul_put(ctx, result, "points", json_array());
    for (size_t i = 0; i < grid.count; i++)
        ul_put_estimate(ctx, ul_put(ctx, points, NULL, json_object()), &grid.points[i]);
    ul_warn_of_failures(&study, &grid);
    return UNLURK_OK;
}

unlurk_status unlurk_sweep(unlurk_context *context, const unlurk_data *data,
                           const unlurk_options *options, unlurk_result **result) {
    static const ul_method METHOD = {"sweep", UL_SWEEP, run_sweep, ul_sweep_text, ul_sweep_csv};
    return ul_run_method(context, &METHOD, (ul_request){.options = options, .data = data}, result);
}
