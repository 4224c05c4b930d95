/* The sweep method: the effect over a grid of strengths. */
#include "host/core/command_line.h"
#include "host/methods/bound/target.h"
#include "host/methods/working_law/uncertainty.h"
#include "host/report/render.h"
#include "host/report/report.h"
#include "host/solve/sketch_checks.h"

static unlurk_status solve_grid(ul_surface *surface, ul_arena *arena, ul_sweep *sweep, bool band) {
    ul_solver *solver = surface->solver;
    if (ul_is_long(solver, sweep, 1)) {
        UL_TRY(ul_quick_solver(solver, &surface->solver));
        if (surface->solver->whole)
            surface->tolerance = UL_FIGURE_TOLERANCE;
        UL_TRY(ul_cover(surface, sweep->points, sweep->count));
    }
    return band ? ul_sweep_with_bands(surface, arena, &sweep, 1)
                : ul_read_checked(surface, arena, sweep->points, sweep->count, "solving the grid");
}

static unlurk_status run_sweep(unlurk_context *ctx, const ul_request *request, json_t *result) {
    const unlurk_options *options = request->options;
    const bool band = ul_given(options, UL_OPT_BAND) || ul_given(options, UL_OPT_DRAWS);
    UL_SOLVER(solver);
    UL_SCRATCH(scratch);
    ul_sweep sweep;
    UL_TRY(ul_begin_solver(ctx, options, &solver));
    UL_TRY(ul_read_grid(ctx, &scratch, options, ul_law_width(&solver.law), &sweep.grid));
    UL_TRY(ul_plan_sweep(ctx, &scratch, &solver.law, &sweep));
    if (band && sweep.count > UL_MAX_BAND_POINTS)
        return UL_BAD_CALL(
            ctx, "a band over %zu points is more than the limit of %d; make the grid coarser",
            sweep.count, UL_MAX_BAND_POINTS);

    UL_TRY(ul_open_solver(&solver, request->data,
                          (ul_plan){sweep.count, ul_option_count(options, UL_OPT_BOOTSTRAP)}));
    UL_TRY(ul_bound_points(&solver.study, ul_law_width(&solver.law), &sweep.grid));
    ul_surface surface = {.solver = &solver};
    UL_TRY(solve_grid(&surface, &scratch, &sweep, band));
    ul_warn_of_failures(&solver, &sweep);
    UL_TRY(ul_check_disagreement(surface.solver, sweep.points, sweep.count));
    UL_TRY(ul_bootstrap_sweep(
        &surface, ul_is_long(&solver, &sweep, ul_option_count(options, UL_OPT_BOOTSTRAP)), &sweep));

    double missing = NAN;
    for (size_t i = 0; i < sweep.count; i++)
        missing = fmax(missing, sweep.points[i].wald.missing_information);
    ul_put_solver(&solver, result);
    ul_put_missing_information(&solver.study, result, missing);
    ul_put_sweep(ctx, result, &sweep);
    ul_put_surface(&surface, result);
    ul_put_command(ctx, request, result);
    return UNLURK_OK;
}

const ul_method ul_sweep_method = {
    .name = "sweep",
    .options = UL_SWEEP,
    .run = run_sweep,
    .text = ul_sweep_text,
    .csv = ul_sweep_csv,
    .report = &ul_sweep_report,
    .help = {.operands = "DATA...",
             UL_WRITES_REPORT,
             .summary = "the effect over a grid of strengths",
             .details = "A point with no estimate gets a status that says why, and the others go "
                        "on.\n" UL_SEVERAL_FILES,
             .example = "unlurk sweep " UL_EXAMPLE_STUDY
                        " --treatment-ratio 1,2,3,5 --outcome-ratio 1,2,3,5 --band -o report"},
};
