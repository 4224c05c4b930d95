/* The analyze method: all that a report needs. */
#include "host/core/command_line.h"
#include "host/methods/sensitivity/band.h"
#include "host/methods/sensitivity/benchmarks.h"
#include "host/methods/sensitivity/e_value.h"
#include "host/report/files.h"
#include "host/report/render.h"

/* `side` strengths from 0 to the extent, in the adverse direction: the square, or its diagonal. */
static unlurk_status sweep_adverse(ul_study *study, const ul_tipping *tipping, const ul_law *law,
                                   size_t side, bool diagonal, json_t *target) {
    UL_SCRATCH(scratch);
    double none = 0.0;
    ul_setting lists[3] = {{.count = side}, {.count = side}, {.count = 1, .numbers = &none}};
    UL_NEW(study->ctx, &scratch, lists[0].numbers, side);
    UL_NEW(study->ctx, &scratch, lists[1].numbers, side);
    for (size_t i = 0; i < side; i++) {
        const ul_strength c =
            ul_on_diagonal(tipping, tipping->extent * (double)i / (double)(side - 1));
        lists[0].numbers[i] = c.gamma;
        lists[1].numbers[i] = c.delta;
    }
    ul_grid grid;
    UL_TRY(ul_grid_of(study->ctx, &scratch, lists, diagonal, law, &grid));
    UL_TRY(ul_sweep_grid(study, &scratch, &grid, law == &study->law, target));
    if (!diagonal)
        ul_warn_of_failures(study, &grid);
    for (size_t i = 0; diagonal && i < side; i++)
        ul_put_number(study->ctx, json_array_get(ul_at(target, "points"), i), "strength",
                      tipping->extent * (double)i / (double)(side - 1));
    return UNLURK_OK;
}

static unlurk_status run_analyze(unlurk_context *ctx, const ul_request *request, json_t *result) {
    const size_t side = ul_option_count(request->options, UL_OPT_GRID_SIZE);
    UL_STUDY(study);
    ul_tipping tipping;
    UL_TRY(ul_find_tipping(ctx, request, result, &study, &tipping));
    UL_TRY(ul_add_benchmarks(&study, &tipping, result));
    ul_put_e_value(&study, &tipping.ordinary, result);
    UL_TRY(sweep_adverse(&study, &tipping, &study.law, 2 * side - 1, true,
                         ul_put(ctx, result, "diagonal", json_object())));
    UL_TRY(sweep_adverse(&study, &tipping, &tipping.parametric, 2 * side - 1, true,
                         ul_put(ctx, result, "parametric", json_object())));
    ul_put_count(ctx, result, "grid_size", side);
    UL_TRY(sweep_adverse(&study, &tipping, &study.law, side, false, result));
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
             .details = "Finds how strong a hidden confounder must be to overturn the result, and "
                        "compares that\n"
                        "with the observed covariates.\n" UL_SEVERAL_FILES,
             .example = "unlurk analyze " UL_EXAMPLE_STUDY " -o report"},
};
