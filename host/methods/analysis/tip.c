/* The tip method: the least strengths that overturn the result. */
#include "host/methods/analysis/overturning.h"
#include "host/report/render.h"
#include "host/report/report.h"

static unlurk_status run_tip(unlurk_context *ctx, const ul_request *request, json_t *result) {
    UL_SOLVER(solver);
    ul_overturning found;
    UL_TRY(ul_begin_overturning(ctx, request, &solver, &found));
    UL_TRY(ul_finish_overturning(&solver, ul_given(request->options, UL_OPT_BENCHMARK), &found));
    ul_put_overturning(&solver, result, &found);
    return UNLURK_OK;
}

const ul_method ul_tip_method = {
    .name = "tip",
    .options = UL_TIP,
    .run = run_tip,
    .text = ul_tip_text,
    .csv = ul_tip_csv,
    .report = &ul_tip_report,
    .for_survival = &ul_bound_method,
    .before_survival = ul_check_backend,
    .help = {.operands = "DATA...",
             .summary = "the least strengths that overturn the result",
             .details = "A value that does not exist comes with its reason. --json adds the "
                        "contours.\n" UL_SEVERAL_FILES,
             .example = "unlurk tip " UL_EXAMPLE_STUDY},
};
