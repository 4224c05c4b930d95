/* The analyze method: all that a report needs. */
#include "host/core/command_line.h"
#include "host/methods/analysis/overturning.h"
#include "host/methods/sensitivity/band.h"
#include "host/methods/sensitivity/e_value.h"
#include "host/report/files.h"
#include "host/report/render.h"

/* `side` strengths from 0 to the extent, in the adverse direction: the square, or its diagonal. */
static unlurk_status sweep_adverse(ul_study *study, const ul_tipping *tipping, const ul_law *law,
                                   size_t side, bool diagonal, ul_grid *grid) {
    UL_SCRATCH(scratch);
    double none = 0.0, *strengths = NULL;
    ul_setting lists[3] = {{.count = side}, {.count = side}, {.count = 1, .numbers = &none}};
    UL_NEW(study->ctx, &study->pool, strengths, side);
    UL_NEW(study->ctx, &scratch, lists[0].numbers, side);
    UL_NEW(study->ctx, &scratch, lists[1].numbers, side);
    for (size_t i = 0; i < side; i++) {
        strengths[i] = tipping->extent * (double)i / (double)(side - 1);
        lists[0].numbers[i] = ul_on_diagonal(tipping, strengths[i]).gamma;
        lists[1].numbers[i] = ul_on_diagonal(tipping, strengths[i]).delta;
    }
    UL_TRY(ul_grid_of(study->ctx, &study->pool, lists, diagonal, law, grid));
    grid->strengths = diagonal ? strengths : NULL;
    return ul_sweep_grid(study, &scratch, grid, law == &study->law);
}

/* Shows the caller the opening of the text, which needs only the worst case. */
static unlurk_status preview(const ul_study *study, const ul_worst_case *worst) {
    unlurk_context *ctx = study->ctx;
    if (!ctx->preview || ctx->place.rank > 0)
        return UNLURK_OK;
    json_auto_t *opening = NULL;
    UL_TEXT(text);
    UL_KEEP(ctx, opening, json_object());
    ul_put_study(study, opening);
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
    UL_STUDY(study);
    ul_overturning found;
    const ul_tipping *tipping = &found.tipping;
    ul_grid diagonal, parametric, square;
    UL_TRY(ul_begin_overturning(ctx, request, &study, &found));
    UL_TRY(preview(&study, &found.worst));
    UL_TRY(ul_finish_overturning(&study, true, &found));
    const ul_e_value e_value =
        ul_e_value_of(&study, study.spec.families[0], ul_wald_at(&tipping->ordinary));
    UL_TRY(sweep_adverse(&study, tipping, &study.law, 2 * side - 1, true, &diagonal));
    UL_TRY(sweep_adverse(&study, tipping, &tipping->parametric, 2 * side - 1, true, &parametric));
    UL_TRY(sweep_adverse(&study, tipping, &study.law, side, false, &square));
    ul_warn_of_failures(&study, &square);
    ul_grid *const grids[] = {&diagonal, &parametric, &square};
    for (size_t i = 0; i < UL_COUNT(grids); i++)
        UL_TRY(ul_bound_grid(&found.worst.basis, grids[i]));

    ul_put_overturning(&study, result, &found);
    ul_put_e_value(ctx, result, &e_value);
    ul_put_grid(ctx, ul_put(ctx, result, "diagonal", json_object()), &diagonal);
    ul_put_grid(ctx, ul_put(ctx, result, "parametric", json_object()), &parametric);
    ul_put_count(ctx, result, "grid_size", side);
    ul_put_grid(ctx, result, &square);
    ul_put_command(ctx, "analyze", request, result);
    return UNLURK_OK;
}

const ul_method ul_analyze_method = {
    .name = "analyze",
    .options = UL_ANALYZE,
    .run = run_analyze,
    .text = ul_analyze_text,
    .csv = ul_sweep_csv,
    .report = ul_analysis_files,
    .help = {.operands = "DATA...",
             UL_WRITES_REPORT,
             .summary = "the whole analysis, in words, with a report to publish",
             .details =
                 "Finds how strong any hidden confounder must be to overturn the result, and "
                 "compares that\n"
                 "with the observed covariates.\n" UL_SEVERAL_FILES,
             .example = "unlurk analyze " UL_EXAMPLE_STUDY " -o report"},
};
