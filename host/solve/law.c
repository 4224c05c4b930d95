#include "host/solve/law.h"
#include "host/core/json.h"

#include <gsl/gsl_sort.h>

unlurk_status ul_read_law(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                          ul_law *law) {
    const ul_setting *values = &options->settings[UL_OPT_U_SUPPORT],
                     *weights = &options->settings[UL_OPT_U_PRIOR];
    if (weights->given && weights->count != values->count)
        return UL_BAD_CALL(
            ctx,
            "--u-prior has %zu weight%s but --u-support has %zu points; give one weight for each",
            weights->count, ul_plural(weights->count), values->count);
    double total = 0.0;
    size_t points = 0;
    UL_ARRAY(ctx, arena, support, values->count, double);
    UL_ARRAY(ctx, arena, prior, values->count, double);
    for (size_t k = 0; k < values->count; k++) {
        const double weight = weights->given ? weights->numbers[k] : 1.0;
        if (weight < 0.0)
            return UL_BAD_CALL(
                ctx, "--u-prior holds the negative weight %g; give weights of 0 or more", weight);
        support[points] = values->numbers[k];
        prior[points] = weight;
        points += weight > 0.0;
        total += weight;
    }
    if (points < 2)
        return UL_BAD_CALL(
            ctx, "U must vary: give --u-support two or more points with a positive --u-prior");
    gsl_sort2(support, 1, prior, 1, points);
    for (size_t k = 0; k < points; k++) {
        prior[k] /= total;
        if (k > 0 && support[k] == support[k - 1])
            return UL_BAD_CALL(
                ctx,
                "--u-support holds %g twice; give each point once, and weigh it with --u-prior",
                support[k]);
    }
    *law = (ul_law){points, support, prior, ul_option_number(options, UL_OPT_ALPHA)};
    if (law->alpha == 0.0 && points > 2)
        return UL_BAD_CALL(ctx,
                           "--alpha 0 needs a U with two points, but --u-support has %zu; add "
                           "--u-support 0,1 or give a positive alpha",
                           points);
    return UNLURK_OK;
}

bool ul_is_same_law(const ul_law *a, const ul_law *b) {
    bool same = a->points == b->points && a->alpha == b->alpha;
    for (size_t k = 0; same && k < a->points; k++)
        same = a->support[k] == b->support[k] && a->prior[k] == b->prior[k];
    return same;
}

double ul_law_deviation(const ul_law *law) {
    double mean = 0.0, variance = 0.0;
    for (size_t k = 0; k < law->points; k++)
        mean += law->prior[k] * law->support[k];
    for (size_t k = 0; k < law->points; k++)
        variance += law->prior[k] * (law->support[k] - mean) * (law->support[k] - mean);
    return sqrt(variance);
}

void ul_put_law(unlurk_context *ctx, json_t *result, const ul_law *law) {
    json_t *entry = ul_put(ctx, result, "law", json_object());
    ul_put_numbers(ctx, entry, "support", law->support, law->points);
    ul_put_numbers(ctx, entry, "prior", law->prior, law->points);
    ul_put_number(ctx, entry, "alpha", law->alpha);
    ul_put(ctx, entry, "parametric", json_boolean(isinf(law->alpha)));
}
