#include "host/methods/analysis/overturning.h"

enum { ROUGH_PROBLEMS = 500 };

unlurk_status ul_find_overturning(unlurk_context *ctx, const ul_request *request,
                                  bool with_benchmarks, ul_study *study, ul_overturning *found) {
    if (ul_option_number(request->options, UL_OPT_ALPHA) == 0.0)
        return UL_BAD_CALL(ctx, "tipping points are followed from c = 0, where --alpha 0 has no "
                                "solution; give a positive alpha, or use sweep");
    *found = (ul_overturning){0};
    UL_TRY(ul_study_open(ctx, request, ROUGH_PROBLEMS, study));
    UL_TRY(ul_read_groups(ctx, &study->pool, request->options, &study->spec.covariates,
                          &found->groups));
    UL_TRY(ul_find_tipping(study, &found->tipping));
    UL_TRY(ul_find_contours(study, &found->tipping, &found->contours));
    if (!with_benchmarks)
        return UNLURK_OK;
    ul_term_strength *strengths = NULL;
    UL_TRY(ul_measure_groups(study, &found->groups, &strengths));
    return ul_find_benchmarks(study, &found->tipping, &found->groups, strengths,
                              &found->benchmarks);
}

void ul_put_overturning(const ul_study *study, json_t *result, const ul_overturning *found) {
    ul_put_study(study, result);
    ul_put_tipping(study, result, &found->tipping);
    ul_put_contours(study->ctx, result, &found->contours);
    if (found->benchmarks.list)
        ul_put_benchmarks(study, result, &found->benchmarks);
}
