#include "host/methods/working_law/sweep.h"

/* Where a lost root is blamed on a small alpha, or on a c that would explain the residual. */
static const double WEAK_PENALTY = 1e-4, NEARLY_ALL = 0.8;

unlurk_status ul_plan_sweep(unlurk_context *ctx, ul_arena *arena, const ul_law *law,
                            ul_sweep *sweep) {
    *sweep = (ul_sweep){.grid = sweep->grid, .count = sweep->grid.count};
    UL_NEW(ctx, arena, sweep->points, sweep->count);
    for (size_t i = 0; i < sweep->count; i++)
        sweep->points[i] = (ul_estimate){.law = law, .c = sweep->grid.c[i]};
    return UNLURK_OK;
}

bool ul_is_long(const ul_solver *solver, const ul_sweep *sweep, size_t times) {
    const size_t rows = (solver->whole ? solver->whole : solver)->engine.rows;
    return !solver->engine.is_exact && sweep->count > 1 &&
           (double)rows * (double)sweep->count * (double)times >
               (double)solver->ctx->thresholds.solved_sweep_rows;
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

void ul_explain_status(const ul_solver *solver, const ul_estimate *point, ul_text *reason) {
    const ul_strength sigma = ul_unit_strength(&solver->study);
    if (point->status == UL_ROOT_INCOMPATIBLE) {
        ul_print(reason, "the fit would need a negative variance of the confounder, so the data "
                         "are incompatible with the working law and the family there; try a "
                         "weaker confounder or a larger --alpha");
        return;
    }
    if (point->status == UL_ROOT_SINGULAR)
        ul_print(reason, "the estimating equations are singular");
    else if (point->law->alpha == 0.0)
        ul_print(reason, "Newton's method reached no solution");
    else
        ul_print(reason, "the solution ends on the way from c = 0");
    if (!explain_excess("c_delta", point->c.delta, point->law, solver->study.spec.families[0],
                        sigma.delta, reason) &&
        !explain_excess("c_gamma", point->c.gamma, point->law, solver->study.spec.families[1],
                        sigma.gamma, reason) &&
        point->law->alpha < WEAK_PENALTY)
        ul_print(reason,
                 "; the effect is weakly identified at so small an --alpha, so try a larger one");
}

void ul_warn_of_failures(const ul_solver *solver, const ul_sweep *sweep) {
    for (ul_root_status status = UL_ROOT_NONE; status <= UL_ROOT_INCOMPATIBLE; status++) {
        const ul_estimate *last = NULL;
        size_t count = 0;
        for (const ul_estimate *point = sweep->points; point < sweep->points + sweep->count;
             point++) {
            count += point->status == status;
            last = point->status == status ? point : last;
        }
        if (!last)
            continue;
        UL_TEXT(reason);
        ul_explain_status(solver, last, &reason);
        if (sweep->count > 1 && solver->sketch && !solver->engine.is_exact &&
            status == UL_ROOT_NONE)
            ul_print(&reason, "; --exact follows each on all rows, and may find more of them");
        if (sweep->count == 1)
            ul_warn(solver->ctx, "there is no estimate (%s): %s", ul_root_status_name(status),
                    ul_text_of(&reason));
        else
            ul_warn(solver->ctx,
                    "%zu of %zu points have no estimate under the working law, "
                    "which is no sign of robustness: %s",
                    count, sweep->count, ul_text_of(&reason));
    }
}

static void put_point(unlurk_context *ctx, json_t *entry, const ul_sweep *sweep,
                      const ul_estimate *point) {
    ul_put_estimate(ctx, entry, point);
    if (sweep->draws) {
        ul_put_number(ctx, entry, "band_low", point->band.low);
        ul_put_number(ctx, entry, "band_high", point->band.high);
    }
    if (sweep->replicates) {
        ul_put_bootstrap(ctx, entry, &point->boot);
        ul_put_number(ctx, entry, "boot_band_low", point->boot_band.low);
        ul_put_number(ctx, entry, "boot_band_high", point->boot_band.high);
    }
    ul_put_grid_point(ctx, entry, &sweep->grid, (size_t)(point - sweep->points));
}

void ul_put_sweep(unlurk_context *ctx, json_t *target, const ul_sweep *sweep) {
    if (sweep->draws) {
        json_t *band = ul_put(ctx, target, "band", json_object());
        ul_put_number(ctx, band, "critical_value", sweep->critical_value);
        ul_put_count(ctx, band, "draws", sweep->draws);
    }
    json_t *points = ul_put(ctx, target, "points", json_array());
    for (size_t i = 0; i < sweep->count; i++)
        put_point(ctx, ul_put(ctx, points, NULL, json_object()), sweep, &sweep->points[i]);
    if (sweep->replicates) {
        json_t *bootstrap = ul_put(ctx, target, "bootstrap", json_object());
        ul_put_count(ctx, bootstrap, "replicates", sweep->replicates);
        ul_put_number(ctx, bootstrap, "critical_value", sweep->boot_critical_value);
        ul_put_count(ctx, bootstrap, "interpolated_points", sweep->interpolated_points);
        ul_put_count(ctx, bootstrap, "first_order_points", sweep->first_order_points);
    }
}
