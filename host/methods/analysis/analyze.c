/* The analyze method: all that a report needs. */
#include "host/core/command_line.h"
#include "host/methods/analysis/overturning.h"
#include "host/methods/working_law/uncertainty.h"
#include "host/report/render.h"
#include "host/report/report.h"
#include "host/strength/e_value.h"

enum { LEAST_INTERPOLATED_SIDE = 7 };

typedef struct {
    ul_sweep diagonal, parametric, square, steps;
} adverse_sweeps;

static unlurk_status bootstrap_one(const ul_surface *surface, ul_sweep *sweep) {
    const size_t replicates = ul_option_count(surface->solver->study.options, UL_OPT_BOOTSTRAP);
    return ul_bootstrap_sweep(surface, ul_is_long(surface->solver, sweep, replicates), sweep);
}

/* One warning of failed replicates serves both. */
static unlurk_status bootstrap_both(const ul_surface *surface, adverse_sweeps *sweeps) {
    unlurk_context *ctx = surface->solver->ctx;
    const size_t warnings = json_array_size(ctx->warnings);
    UL_TRY(bootstrap_one(surface, &sweeps->square));
    return json_array_size(ctx->warnings) > warnings
               ? UL_QUIETLY(ctx, bootstrap_one(surface, &sweeps->diagonal))
               : bootstrap_one(surface, &sweeps->diagonal);
}

/* The estimates at round strengths, for a table. */
static unlurk_status read_steps(const ul_overturning *found, ul_arena *arena, ul_sweep *steps) {
    ul_solver *solver = found->surface.solver;
    const ul_side side = ul_leading_side(ul_treatment_side(solver), ul_outcome_side(solver));
    const ul_surface surface = ul_surface_for_few(found);
    UL_TRY(ul_grid_of_steps(solver->ctx, &solver->study.arena, found->tipping.unit,
                            ul_round_strengths(side, 0.0, found->tipping.extent), &steps->grid));
    UL_TRY(ul_plan_sweep(solver->ctx, &solver->study.arena, &solver->law, steps));
    return ul_read_checked(&surface, arena, steps->points, steps->count, "the table");
}

static unlurk_status sweep_adverse(ul_overturning *found, size_t side, adverse_sweeps *sweeps) {
    ul_solver *solver = found->surface.solver;
    const ul_tipping *tipping = &found->tipping;
    ul_sweep *const all[] = {&sweeps->diagonal, &sweeps->square, &sweeps->parametric,
                             &sweeps->steps};

    UL_SCRATCH(scratch);
    UL_TRY(ul_adverse_sweep(solver, tipping, &solver->law, 2 * side - 1, true, &sweeps->diagonal));
    UL_TRY(ul_adverse_sweep(solver, tipping, &solver->law, side, false, &sweeps->square));
    UL_TRY(ul_adverse_sweep(solver, tipping, &tipping->parametric, 2 * side - 1, true,
                            &sweeps->parametric));
    const ul_surface surface =
        side < LEAST_INTERPOLATED_SIDE ? ul_surface_for_few(found) : found->surface;
    UL_TRY(ul_sweep_with_bands(&surface, &scratch, all, 2));
    UL_TRY(ul_read_checked(&surface, &scratch, sweeps->parametric.points, sweeps->parametric.count,
                           "the parametric fit"));
    ul_warn_of_failures(solver, &sweeps->square);
    UL_TRY(bootstrap_both(&surface, sweeps));
    UL_TRY(read_steps(found, &scratch, &sweeps->steps));

    for (size_t i = 0; i < UL_COUNT(all); i++)
        UL_TRY(ul_bound_grid(&found->worst.target, &all[i]->grid));
    return UNLURK_OK;
}

/* Shows the caller the opening of the text, which needs only the worst case. */
static unlurk_status preview(const ul_solver *solver, const ul_worst_case *worst) {
    unlurk_context *ctx = solver->ctx;
    if (!ctx->preview || ctx->place.rank > 0)
        return UNLURK_OK;
    json_auto_t *opening = NULL;
    UL_TEXT(text);
    text.columns = ctx->columns;
    UL_KEEP(ctx, opening, json_object());
    ul_put_solver(solver, opening);
    ul_put_worst_case(opening, worst);
    if (!ctx->out_of_memory)
        ul_opening_text(opening, &text);
    if (ctx->out_of_memory || text.failed)
        return UL_NO_MEMORY(ctx);
    ctx->preview(ctx->preview_user, ul_text_of(&text));
    return UNLURK_OK;
}

static unlurk_status run_analyze(unlurk_context *ctx, const ul_request *request, json_t *result) {
    const size_t side = ul_option_count(request->options, UL_OPT_GRID_SIZE);
    UL_SOLVER(solver);
    ul_overturning found;
    const ul_tipping *tipping = &found.tipping;
    adverse_sweeps sweeps;
    UL_TRY(ul_begin_overturning(ctx, request, &solver, &found));
    UL_TRY(preview(&solver, &found.worst));
    UL_TRY(ul_finish_overturning(&solver, true, &found));
    const ul_e_value e_value =
        solver.study.reported
            ? ul_e_value_of(&solver.study, ul_in_odds(solver.study.spec.families[0]),
                            found.worst.target.coefficient, tipping->null)
            : ul_e_value_of(&solver.study, solver.study.spec.families[0], tipping->ordinary.wald,
                            tipping->null);
    UL_TRY(sweep_adverse(&found, side, &sweeps));
    UL_TRY(ul_bootstrap_worst_case(&found.worst, &sweeps.diagonal.grid));

    ul_put_overturning(&solver, result, &found);
    ul_put_e_value(ctx, result, "e_value", &e_value);
    ul_put_sweep(ctx, ul_put(ctx, result, "diagonal", json_object()), &sweeps.diagonal);
    ul_put_sweep(ctx, ul_put(ctx, result, "parametric", json_object()), &sweeps.parametric);
    ul_put_sweep(ctx, ul_put(ctx, result, "steps", json_object()), &sweeps.steps);
    ul_put_count(ctx, result, "grid_size", side);
    ul_put_sweep(ctx, result, &sweeps.square);
    ul_put_command(ctx, request, result);
    return UNLURK_OK;
}

const ul_method ul_analyze_method = {
    .name = "analyze",
    .options = UL_ANALYZE,
    .run = run_analyze,
    .text = ul_analyze_text,
    .csv = ul_sweep_csv,
    .report = &ul_analysis_report,
    .for_survival = &ul_bound_method,
    .before_survival = ul_check_backend,
    .help = {.operands = "DATA...",
             UL_WRITES_REPORT,
             .summary = "the whole analysis, in words, with a report to publish",
             .details =
                 "Finds how strong any hidden confounder must be to overturn the result, and "
                 "compares that\n"
                 "with the observed covariates.\n" UL_SEVERAL_FILES,
             .example = "unlurk analyze " UL_EXAMPLE_STUDY " -o report"},
};
