#include "host/methods/analysis/overturning.h"

enum { TYPICAL_PROBLEMS = 200, SURFACE_SIDE = 21 };

unlurk_status ul_begin_overturning(unlurk_context *ctx, const ul_request *request, ul_study *study,
                                   ul_overturning *found) {
    if (ul_option_number(request->options, UL_OPT_ALPHA) == 0.0)
        return UL_BAD_CALL(ctx, "tipping points are followed from c = 0, where --alpha 0 has no "
                                "solution; give a positive alpha, or use sweep");
    *found = (ul_overturning){0};
    UL_TRY(ul_study_begin(ctx, request->options, study));
    study->spec.is_summarised = true;
    UL_TRY(ul_study_open(study, request->data, TYPICAL_PROBLEMS));
    return ul_find_worst_case(study, &found->worst);
}

/* Where it takes a moment, contours and benchmarks are solved, though the surface has them. */
static bool is_cheap(const ul_study *study) {
    return ul_has_few_cells(study) &&
           study->datasets->people * study->count <= study->ctx->thresholds.solved_contour_rows;
}

static unlurk_status lay_surface(ul_study *study, const ul_tipping *tipping, ul_surface *surface) {
    ul_grid square, parametric;
    *surface = (ul_surface){.study = study};
    if (!study->engine.is_exact && !is_cheap(study))
        surface->tolerance = ul_has_few_cells(study) ? UL_FIGURE_TOLERANCE : UL_COARSE_TOLERANCE;
    UL_TRY(ul_adverse_grid(study, tipping, &study->law, SURFACE_SIDE, false, &square));
    UL_TRY(ul_adverse_grid(study, tipping, &tipping->parametric, 2 * SURFACE_SIDE - 1, true,
                           &parametric));
    UL_TRY(ul_cover(surface, square.points, square.count));
    return ul_cover(surface, parametric.points, parametric.count);
}

ul_surface ul_surface_for_few(const ul_overturning *found) {
    return is_cheap(found->surface.study) ? ul_without_patches(found->surface) : found->surface;
}

unlurk_status ul_finish_overturning(ul_study *study, bool with_benchmarks, ul_overturning *found) {
    ul_worst_case *worst = &found->worst;
    const ul_tipping *tipping = &found->tipping;
    const bool same_units = !ul_has_probit(study),
               bounds_envelope = same_units && worst->target.headline == UL_COEFFICIENT;
    UL_TRY(ul_find_tipping(
        study,
        bounds_envelope ? ul_strength_for(&worst->target.rule, worst->significance_bias) : NAN,
        &found->tipping));

    UL_TRY(lay_surface(study, tipping, &found->surface));
    const ul_surface for_few = ul_surface_for_few(found);
    UL_TRY(ul_compare_with_parametric(&for_few, tipping));
    UL_TRY(ul_trace_worst_case(worst, same_units ? tipping->extent : 0.0));
    UL_TRY(ul_find_contours(&found->surface, tipping, same_units ? worst->view : (ul_strength){0},
                            !for_few.patches, &found->contours));
    if (!with_benchmarks)
        return UNLURK_OK;
    const ul_term_strengths *known = same_units && worst->measured.groups ? &worst->measured : NULL;
    return ul_find_benchmarks(&for_few, tipping, &worst->groups, known, &found->benchmarks);
}

void ul_put_overturning(const ul_study *study, json_t *result, const ul_overturning *found) {
    ul_put_study(study, result);
    ul_put_missing_information(study, result, found->tipping.ordinary.missing_information);
    ul_put_worst_case(result, &found->worst);
    ul_put_tipping(study, result, &found->tipping);
    ul_put_contours(study->ctx, result, &found->contours);
    ul_put_surface(&found->surface, result);
    if (found->benchmarks.list)
        ul_put_benchmarks(study, result, &found->benchmarks);
}
