#include "host/methods/analysis/overturning.h"

enum { ROUGH_PROBLEMS = 500 };

unlurk_status ul_begin_overturning(unlurk_context *ctx, const ul_request *request, ul_study *study,
                                   ul_overturning *found) {
    if (ul_option_number(request->options, UL_OPT_ALPHA) == 0.0)
        return UL_BAD_CALL(ctx, "tipping points are followed from c = 0, where --alpha 0 has no "
                                "solution; give a positive alpha, or use sweep");
    *found = (ul_overturning){0};
    UL_TRY(ul_study_begin(ctx, request->options, study));
    study->spec.is_summarised = true;
    UL_TRY(ul_study_open(study, request->data, ROUGH_PROBLEMS));
    return ul_find_worst_case(study, &found->worst);
}

unlurk_status ul_finish_overturning(ul_study *study, bool with_benchmarks, ul_overturning *found) {
    ul_worst_case *worst = &found->worst;
    const bool same_units = !ul_has_probit(study);
    UL_TRY(ul_find_tipping(study, &found->tipping));
    UL_TRY(ul_trace_worst_case(worst, same_units ? found->tipping.extent : 0.0));
    UL_TRY(ul_find_contours(study, &found->tipping, same_units ? worst->view : (ul_strength){0},
                            &found->contours));
    if (!with_benchmarks)
        return UNLURK_OK;
    const ul_yardsticks *known = same_units && worst->yardsticks.groups ? &worst->yardsticks : NULL;
    return ul_find_benchmarks(study, &found->tipping, &worst->groups, known, &found->benchmarks);
}

void ul_put_overturning(const ul_study *study, json_t *result, const ul_overturning *found) {
    ul_put_study(study, result);
    ul_put_worst_case(result, &found->worst);
    ul_put_tipping(study, result, &found->tipping);
    ul_put_contours(study->ctx, result, &found->contours);
    if (found->benchmarks.list)
        ul_put_benchmarks(study, result, &found->benchmarks);
}
