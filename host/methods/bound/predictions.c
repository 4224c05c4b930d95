/* Cross-fitted predictions from any learner, in place of the regression. */
#include "host/methods/bound/averages.h"

#include "host/methods/bound/calibration.h"
#include "host/ranks/ranks.h"

static const double EXTREME_CHANCE = 0.01;

enum { CHANCE = 2 };

static bool is_in_range(ul_family family, size_t which, double value) {
    if (which == CHANCE)
        return value > 0.0 && value < 1.0;
    return ul_has_scale(family) || (value >= 0.0 && (value <= 1.0 || !ul_is_binary(family)));
}

static unlurk_status check_range(const ul_study *study, const ul_dataset *dataset, size_t which) {
    const ul_sample *sample = &dataset->sample;
    for (size_t i = 0; i < sample->rows; i++)
        if (!is_in_range(sample->outcome, which, dataset->predictions[which][i]))
            return UL_BAD_DATA(
                study->ctx,
                "column '%s' of --predictions holds %g, but %s; check their order, which is "
                "M0,M1,E, and that they are %s",
                study->spec.predictions.terms[which].label, dataset->predictions[which][i],
                which == CHANCE ? "a chance of treatment lies strictly between 0 and 1"
                : ul_is_binary(sample->outcome) ? "a chance of the outcome lies from 0 to 1"
                                                : "a mean count is 0 or more",
                which == CHANCE ? "chances, not classes or log odds"
                                : "on the outcome's own scale");
    return UNLURK_OK;
}

unlurk_status ul_take_predictions(ul_study *study, ul_prediction_spread *spread) {
    size_t extreme = 0;
    *spread = (ul_prediction_spread){0};
    for (const ul_dataset *dataset = study->datasets; dataset < study->datasets + study->count;
         dataset++) {
        const ul_sample *sample = &dataset->sample;
        double *const *predictions = dataset->predictions, squares = 0.0, representer = 0.0;
        size_t own_extreme = 0;
        for (size_t which = 0; which < UL_PREDICTIONS; which++)
            UL_TRY(check_range(study, dataset, which));
        for (size_t i = 0; i < sample->rows; i++) {
            for (size_t arm = 0; arm < 2; arm++)
                predictions[arm][i] =
                    (predictions[arm][i] - dataset->outcome.centre) / dataset->outcome.scale;
            squares +=
                sample->weight[i] * pow(sample->y[i] - predictions[sample->z[i] > 0.0][i], 2);
            const double e = predictions[CHANCE][i];
            representer += sample->weight[i] *
                           (2.0 / (e * (1.0 - e)) - pow(sample->z[i] > 0.0 ? e : 1.0 - e, -2));
            own_extreme += fmin(e, 1.0 - e) < EXTREME_CHANCE;
        }
        extreme = ul_larger(extreme, ul_shard_count(study->ctx, own_extreme));
        spread->representer +=
            ul_shard_total(study->ctx, representer) / (double)(dataset->rows * study->count);
        spread->sigma += dataset->outcome.scale *
                         sqrt(ul_shard_total(study->ctx, squares) / (double)dataset->rows) /
                         (double)study->count;
    }
    if (ul_has_scale(study->spec.families[0]) && !(spread->sigma > 0.0 && isfinite(spread->sigma)))
        return UL_BAD_DATA(study->ctx,
                           "the predictions leave a residual deviation of %g; give cross-fitted "
                           "ones, in the outcome's own units",
                           spread->sigma);
    UL_TRY(ul_check_calibration(study));
    if (extreme > 0)
        ul_warn(study->ctx,
                "%zu row%s a predicted chance of treatment beyond %g or %g, so a few rows may "
                "carry the estimate; narrow the population to where both treatments occur",
                extreme, extreme == 1 ? " has" : "s have", EXTREME_CHANCE, 1.0 - EXTREME_CHANCE);
    return UNLURK_OK;
}
