#include "host/methods/simulate/lower_limits.h"

#include "host/methods/bound/target.h"

static const struct {
    const char *name;
    size_t which;
} QUANTITIES[UL_LOWER_LIMITS] = {
    {"coefficient", UL_COEFFICIENT}, {"ate", UL_ATE}, {"att", UL_ATT}, {"atc", UL_ATC}};

static unlurk_status add_sample(const ul_study *samples, size_t sample, ul_strength c,
                                double *values, size_t lead) {
    UL_STUDY(one);
    one = (ul_study){.ctx = samples->ctx,
                     .options = samples->options,
                     .spec = samples->spec,
                     .confidence = samples->confidence,
                     .datasets = &samples->datasets[sample],
                     .count = 1};
    ul_bound_target target;
    UL_TRY(ul_fit_target(&one, 1.0, &target)); /* the range of the design's own U */
    UL_TRY(ul_add_effects(&target));

    for (size_t q = 0; q < UL_COUNT(QUANTITIES); q++) {
        ul_bounds bounds;
        UL_TRY(ul_bounds_at(&target, QUANTITIES[q].which, c, &bounds));
        values[q * lead] = bounds.conf_low;
    }
    return UNLURK_OK;
}

unlurk_status ul_find_lower_limits(const ul_study *samples, ul_strength c, double *values,
                                   size_t lead) {
    for (size_t r = 0; r < samples->count; r++) {
        const unlurk_status status = add_sample(samples, r, c, values + r, lead);
        if (status != UNLURK_ERR_DATA)
            UL_TRY(status);
    }
    return UNLURK_OK;
}

void ul_put_lower_limits(unlurk_context *ctx, json_t *result, const double *limits, size_t count,
                         double truth) {
    json_t *list = ul_put(ctx, result, "lower_limits", json_array());
    for (size_t q = 0; q < UL_COUNT(QUANTITIES); q++) {
        const double *values = limits + q * count;
        size_t found = 0, holding = 0;
        for (size_t r = 0; r < count; r++) {
            found += isfinite(values[r]) != 0;
            holding += values[r] <= truth;
        }
        json_t *entry = ul_put(ctx, list, NULL, json_object());
        ul_put_text(ctx, entry, "quantity", QUANTITIES[q].name);
        ul_put_number(ctx, entry, "coverage", (double)holding / (double)found);
        ul_put_count(ctx, entry, "failed", count - found);
    }
}
