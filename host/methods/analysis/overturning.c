#include "host/methods/analysis/overturning.h"
#include "host/solve/backends.h"
#include "host/solve/sketch_checks.h"

enum { TYPICAL_POINTS = 200, SURFACE_SIDE = 21 };
static const double UNSEEN_SHARE = 1e-3;

unlurk_status ul_begin_overturning(unlurk_context *ctx, const ul_request *request,
                                   ul_solver *solver, ul_overturning *found) {
    if (ul_option_number(request->options, UL_OPT_ALPHA) == 0.0)
        return UL_BAD_CALL(ctx, "tipping points are followed from c = 0, where --alpha 0 has no "
                                "solution; give a positive alpha, or use sweep");
    *found = (ul_overturning){0};
    UL_TRY(ul_check_stated(ctx, request->options));
    UL_TRY(ul_begin_solver(ctx, request->options, solver));
    solver->study.spec.is_summarised = true;
    UL_TRY(ul_open_solver(
        solver, request->data,
        (ul_plan){TYPICAL_POINTS, ul_option_count(request->options, UL_OPT_BOOTSTRAP)}));
    return ul_find_worst_case(&solver->study, ul_law_width(&solver->law), &found->worst);
}

/* Where it takes a moment, contours and benchmarks are solved, though the surface has them. */
static bool is_cheap(const ul_solver *solver) {
    return ul_has_few_cells(solver) && !solver->whole &&
           solver->study.datasets->people * solver->study.count <=
               solver->ctx->thresholds.solved_contour_rows;
}

/* A thousandth of the estimate's range along the diagonal, as far as it is known to have one. */
static unlurk_status find_least_error(const ul_tipping *tipping, ul_surface *surface) {
    const double strength = fmin(tipping->extent, tipping->zero.strength);
    UL_SCRATCH(scratch);
    ul_estimate far = {.law = tipping->zero.law,
                       .c = {strength * tipping->unit.gamma, strength * tipping->unit.delta, 0.0}};
    UL_TRY(ul_read_surface(surface, &scratch, &far, 1, true, NULL));
    surface->least_error =
        fmax(0.0, UNSEEN_SHARE * fabs(far.wald.estimate - tipping->ordinary.wald.estimate));
    return UNLURK_OK;
}

static unlurk_status lay_surface(ul_solver *solver, const ul_tipping *tipping,
                                 ul_surface *surface) {
    ul_sweep square, parametric;
    *surface = (ul_surface){.solver = solver};
    if (!solver->engine.is_exact && !is_cheap(solver)) {
        surface->tolerance = ul_figure_tolerance(solver);
        surface->is_for_figure = true;
        UL_TRY(find_least_error(tipping, surface));
    }
    UL_TRY(ul_adverse_sweep(solver, tipping, &solver->law, SURFACE_SIDE, false, &square));
    UL_TRY(ul_adverse_sweep(solver, tipping, &tipping->parametric, 2 * SURFACE_SIDE - 1, true,
                            &parametric));
    UL_TRY(ul_cover(surface, square.points, square.count));
    return ul_cover(surface, parametric.points, parametric.count);
}

ul_surface ul_surface_for_few(const ul_overturning *found) {
    return is_cheap(found->surface.solver) ? ul_without_patches(found->surface) : found->surface;
}

unlurk_status ul_finish_overturning(ul_solver *solver, bool with_benchmarks,
                                    ul_overturning *found) {
    ul_worst_case *worst = &found->worst;
    const ul_tipping *tipping = &found->tipping;
    const bool same_units = !ul_has_probit(&solver->study),
               bounds_envelope = same_units && worst->target.headline == UL_COEFFICIENT &&
                                 !solver->study.reported;
    UL_TRY(ul_quick_solver(solver, &solver));
    UL_TRY(ul_find_tipping(
        solver, ul_null_of(&worst->target, UL_COEFFICIENT),
        bounds_envelope ? ul_strength_for(&worst->target.rule, worst->significance_bias) : NAN,
        &found->tipping));

    UL_TRY(lay_surface(solver, tipping, &found->surface));
    const ul_surface for_few = ul_surface_for_few(found);
    UL_TRY(ul_compare_with_parametric(&for_few, tipping));
    UL_TRY(ul_trace_worst_case(worst, same_units ? tipping->extent : 0.0));
    UL_TRY(ul_find_contours(&found->surface, tipping, same_units ? worst->view : (ul_strength){0},
                            !for_few.patches, &found->contours));
    if (!with_benchmarks)
        return UNLURK_OK;
    const ul_term_strengths *measured = &worst->benchmarks.measured,
                            *known = measured->serve_a_law ? measured : NULL;
    return ul_find_benchmarks(&for_few, tipping, &worst->groups, known, &found->benchmarks);
}

void ul_put_overturning(const ul_solver *solver, json_t *result, const ul_overturning *found) {
    ul_put_solver(solver, result);
    ul_put_missing_information(&solver->study, result,
                               found->tipping.ordinary.wald.missing_information);
    ul_put_worst_case(result, &found->worst);
    ul_put_row(ul_put(solver->ctx, result, "row", json_object()), &found->worst);
    ul_put_tipping(solver, result, &found->tipping);
    ul_put_contours(solver->ctx, result, &found->contours);
    ul_put_surface(&found->surface, result);
    if (found->benchmarks.list)
        ul_put_benchmarks(solver, result, &found->benchmarks);
}

unlurk_status ul_check_backend(unlurk_context *ctx, const unlurk_options *options) {
    const ul_backend *unused = NULL;
    return ul_choose_backend(ctx, ul_option_text(options, UL_OPT_BACKEND), ul_device_asked(options),
                             false, &unused);
}
