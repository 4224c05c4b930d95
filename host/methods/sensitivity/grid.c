#include "host/methods/sensitivity/grid.h"

/* Where a lost root is blamed on a small alpha, or on a c that would explain the residual. */
static const double WEAK_PENALTY = 1e-4, NEARLY_ALL = 0.8;

unlurk_status ul_grid_of(unlurk_context *ctx, ul_arena *arena, const ul_setting lists[3],
                         bool diagonal, const ul_law *law, ul_grid *grid) {
    const size_t gammas = lists[0].count, deltas = lists[1].count, interactions = lists[2].count;
    const size_t count = diagonal ? gammas : gammas * deltas * interactions;
    if (diagonal && (deltas != gammas || (interactions != 1 && interactions != gammas)))
        return UL_BAD_CALL(ctx,
                           "--diagonal pairs the lists in order, but --c-gamma has %zu values and "
                           "--c-%s has %zu; make them equally long",
                           gammas, deltas != gammas ? "delta" : "interaction",
                           deltas != gammas ? deltas : interactions);
    if (count > UL_MAX_GRID_POINTS)
        return UL_BAD_CALL(ctx,
                           "the grid has %zu points, more than the limit of %d; make it coarser",
                           count, UL_MAX_GRID_POINTS);
    *grid = (ul_grid){.count = count};
    UL_NEW(ctx, arena, grid->points, count);
    UL_NEW(ctx, arena, grid->bounds, count);
    for (size_t i = 0; i < count; i++) {
        grid->points[i].law = law;
        grid->points[i].c = (ul_strength){
            lists[0].numbers[diagonal ? i : i / deltas % gammas], lists[1].numbers[i % deltas],
            lists[2].numbers[diagonal ? i % interactions : i / deltas / gammas]};
    }
    return UNLURK_OK;
}

unlurk_status ul_read_grid(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                           const ul_law *law, ul_grid *grid) {
    const ul_setting lists[3] = {options->settings[UL_OPT_C_GAMMA],
                                 options->settings[UL_OPT_C_DELTA],
                                 options->settings[UL_OPT_C_INTERACTION]};
    if (!lists[0].given || !lists[1].given)
        return UL_BAD_CALL(
            ctx, "--c-%s is missing: say how strongly U acts on the %s (0 gives the ordinary fit)",
            lists[0].given ? "delta" : "gamma", lists[0].given ? "outcome" : "treatment");
    return ul_grid_of(ctx, arena, lists, ul_given(options, UL_OPT_DIAGONAL), law, grid);
}

/* U's term cannot vary more than the residual that it is part of. */
static bool explain_excess(const char *name, double c, const ul_law *law, ul_family family,
                           double sigma, ul_text *reason) {
    const double most = sigma / ul_law_deviation(law);
    const bool excessive = ul_has_scale(family) && fabs(c) > NEARLY_ALL * most;
    if (excessive)
        ul_print(reason,
                 "; %s is too large for the residual variance, all of which the confounder would "
                 "explain at %.4g",
                 name, most);
    return excessive;
}

void ul_explain_status(const ul_study *study, const ul_estimate *point, ul_text *reason) {
    const ul_strength sigma = ul_unit_strength(study);
    if (point->status == UL_ROOT_INCOMPATIBLE) {
        ul_print(reason, "the fit would need a negative variance of the confounder, so the data "
                         "are incompatible with its stated spread and the family there; try a "
                         "weaker confounder or a larger --alpha");
        return;
    }
    if (point->status == UL_ROOT_SINGULAR)
        ul_print(reason, "the estimating equations are singular");
    else if (point->law->alpha == 0.0)
        ul_print(reason, "Newton's method reached no solution");
    else
        ul_print(reason, "the solution ends on the way from c = 0");
    if (!explain_excess("c_delta", point->c.delta, point->law, study->spec.families[0], sigma.delta,
                        reason) &&
        !explain_excess("c_gamma", point->c.gamma, point->law, study->spec.families[1], sigma.gamma,
                        reason) &&
        point->law->alpha < WEAK_PENALTY)
        ul_print(reason,
                 "; the effect is weakly identified at so small an --alpha, so try a larger one");
}

void ul_warn_of_failures(const ul_study *study, const ul_grid *grid) {
    for (ul_root_status status = UL_ROOT_NONE; status <= UL_ROOT_INCOMPATIBLE; status++) {
        const ul_estimate *last = NULL;
        size_t count = 0;
        for (const ul_estimate *point = grid->points; point < grid->points + grid->count; point++) {
            count += point->status == status;
            last = point->status == status ? point : last;
        }
        if (!last)
            continue;
        UL_TEXT(reason);
        ul_explain_status(study, last, &reason);
        if (grid->count == 1)
            ul_warn(study->ctx, "there is no estimate (%s): %s", ul_root_status_name(status),
                    ul_text_of(&reason));
        else
            ul_warn(study->ctx,
                    "%zu of %zu points have no estimate for a confounder of the stated spread, "
                    "which is no sign of robustness: %s",
                    count, grid->count, ul_text_of(&reason));
    }
}

void ul_put_bounds(unlurk_context *ctx, json_t *entry, const ul_bounds *bounds) {
    ul_put_number(ctx, entry, "bound_low", bounds->low);
    ul_put_number(ctx, entry, "bound_high", bounds->high);
    ul_put_number(ctx, entry, "bound_conf_low", bounds->conf_low);
    ul_put_number(ctx, entry, "bound_conf_high", bounds->conf_high);
}

static void put_point(unlurk_context *ctx, json_t *entry, const ul_grid *grid,
                      const ul_estimate *point) {
    ul_put_estimate(ctx, entry, point);
    if (grid->draws) {
        ul_put_number(ctx, entry, "band_low", point->band.low);
        ul_put_number(ctx, entry, "band_high", point->band.high);
    }
    if (grid->replicates) {
        ul_put_bootstrap(ctx, entry, &point->boot);
        ul_put_number(ctx, entry, "boot_band_low", point->boot_band.low);
        ul_put_number(ctx, entry, "boot_band_high", point->boot_band.high);
    }
    if (grid->strengths)
        ul_put_number(ctx, entry, "strength", grid->strengths[point - grid->points]);
    ul_put_number(ctx, entry, "bias", grid->bounds[point - grid->points].bias);
    ul_put_bounds(ctx, entry, &grid->bounds[point - grid->points]);
}

void ul_put_grid(unlurk_context *ctx, json_t *target, const ul_grid *grid) {
    if (grid->draws) {
        json_t *band = ul_put(ctx, target, "band", json_object());
        ul_put_number(ctx, band, "critical_value", grid->critical_value);
        ul_put_count(ctx, band, "draws", grid->draws);
    }
    json_t *points = ul_put(ctx, target, "points", json_array());
    for (size_t i = 0; i < grid->count; i++)
        put_point(ctx, ul_put(ctx, points, NULL, json_object()), grid, &grid->points[i]);
    if (grid->replicates) {
        json_t *bootstrap = ul_put(ctx, target, "bootstrap", json_object());
        ul_put_count(ctx, bootstrap, "replicates", grid->replicates);
        ul_put_number(ctx, bootstrap, "critical_value", grid->boot_critical_value);
    }
}
