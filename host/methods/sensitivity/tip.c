/* The tip method: the least strengths that overturn the result. */
#include "host/methods/sensitivity/benchmarks.h"
#include "host/report/render.h"

static unlurk_status run_tip(unlurk_context *ctx, const ul_request *request, json_t *result) {
    UL_STUDY(study);
    ul_tipping tipping;
    UL_TRY(ul_find_tipping(ctx, request, result, &study, &tipping));
    return ul_given(request->options, UL_OPT_BENCHMARK)
               ? ul_add_benchmarks(&study, &tipping, result)
               : UNLURK_OK;
}

unlurk_status unlurk_tip(unlurk_context *context, const unlurk_data *data,
                         const unlurk_options *options, unlurk_result **result) {
    static const ul_method METHOD = {"tip", UL_TIP, run_tip, ul_tip_text, ul_tip_csv, NULL};
    return ul_run_method(context, &METHOD, (ul_request){.options = options, .data = data}, result);
}
