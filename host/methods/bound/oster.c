#include "host/methods/bound/oster.h"

#include <gsl/gsl_poly.h>

static const double USUAL_GAIN = 1.3, ONLY_ROUNDING = 1e-12;

unlurk_status ul_find_oster(unlurk_context *ctx, const ul_oster_moments *of, double r_max,
                            double null, ul_oster *found) {
    if (r_max <= of->r2)
        return UL_BAD_CALL(ctx,
                           "--r-max is %g, but the regression's own R^2 is already %.4g; give one "
                           "between that and 1",
                           r_max, of->r2);
    *found = (ul_oster){of->r2, isnan(r_max) ? fmin(1.0, USUAL_GAIN * of->r2) : r_max, NAN, NAN};
    const double m = of->movement, v = of->treatment, t = of->residual, a = of->b - null,
                 room = (found->r_max - of->r2) * of->outcome,
                 explained = (of->r2 - of->short_r2) * of->outcome + v * m * m,
                 c = a * a * t * (a * (v - t) + m * v);
    /* Covariates that say nothing of the treatment show no selection to compare with. */
    if (v - t <= ONLY_ROUNDING * v)
        return UNLURK_OK;
    found->delta = (a * t * (explained + a * m * v) + c) / (room * (m * v + a * (v - t)) + c);
    double roots[2] = {NAN, NAN};
    if (gsl_poly_solve_quadratic(t * m * v, t * explained - room * (v - t), -room * m * v,
                                 &roots[0], &roots[1]) == 2)
        found->estimate = of->b - roots[m > 0.0];
    return UNLURK_OK;
}

void ul_put_oster(unlurk_context *ctx, json_t *summary, const ul_oster *found) {
    json_t *entry = ul_put(ctx, summary, "oster", json_object());
    ul_put_number(ctx, entry, "r2", found->r2);
    ul_put_number(ctx, entry, "r_max", found->r_max);
    ul_put_number(ctx, entry, "delta", found->delta);
    ul_put_number(ctx, entry, "estimate", found->estimate);
}
