#include "host/methods/bound/calibration.h"
#include "host/core/rounding.h"
#include "host/inference/variance.h"
#include "host/ranks/ranks.h"

/* A fault must be both clear, in standard errors, and large. */
static const double CLEAR = 3.5, CLEARLY_BETTER = 2.5;
static const double LARGE_GAP = 0.05; /* in standard deviations of what is predicted */
static const double LEAST_SLOPE = 0.5, GREATEST_SLOPE = 1.5;

static const char REMEDY[] =
    "check their order, which is M0,M1,E, and that E is the chance of the level coded 1";

/* A column, what it predicts, and the rows in which that is seen. */
typedef struct {
    unlurk_context *ctx;
    const ul_dataset *dataset;
    const double *predicted, *seen;
    double *weight; /* summing to 1 */
    double *terms;  /* of the mean that is being taken */
} forecast;

static double mean_of(const forecast *of, const double *values) {
    double sum = 0.0;
    for (size_t i = 0; i < of->dataset->sample.rows; i++)
        sum += of->weight[i] * values[i];
    return ul_shard_total(of->ctx, sum);
}

/* The mean of the terms over its standard error. It overwrites them. */
static double test_terms(const forecast *of) {
    const double mean = mean_of(of, of->terms);
    for (size_t i = 0; i < of->dataset->sample.rows; i++)
        of->terms[i] = of->weight[i] * (of->terms[i] - mean);
    return mean /
           sqrt(UL_QUIETLY(of->ctx, ul_variance_of(of->ctx, &of->dataset->variance, of->terms)));
}

static void weigh_rows(const forecast *of, size_t which) {
    const ul_sample *sample = &of->dataset->sample;
    double total = 0.0;
    for (size_t i = 0; i < sample->rows; i++)
        total += of->weight[i] =
            which > 1 || sample->z[i] == (double)which ? sample->weight[i] : 0.0;
    total = ul_shard_total(of->ctx, total);
    for (size_t i = 0; i < sample->rows; i++)
        of->weight[i] /= total;
}

static void check_line(const forecast *of, const char *name, const char *subject,
                       const ul_part *unit) {
    const size_t rows = of->dataset->sample.rows;
    const double predicted = mean_of(of, of->predicted), seen = mean_of(of, of->seen),
                 gap = seen - predicted;
    double moments[3] = {0.0}; /* the two variances, and the covariance */
    for (size_t i = 0; i < rows; i++) {
        const double x = of->predicted[i] - predicted, y = of->seen[i] - seen;
        moments[0] += of->weight[i] * x * x;
        moments[1] += of->weight[i] * y * y;
        moments[2] += of->weight[i] * x * y;
        of->terms[i] = of->seen[i] - of->predicted[i];
    }
    ul_sum_shards(of->ctx, moments, 3);
    const bool misses_mean =
        fabs(test_terms(of)) > CLEAR && fabs(gap) > LARGE_GAP * sqrt(moments[1]);
    for (size_t i = 0; i < rows; i++)
        of->terms[i] = (of->predicted[i] - predicted) * (of->seen[i] - of->predicted[i] - gap);
    const double slope = moments[2] / moments[0];
    const bool misses_slope = fabs(test_terms(of)) > CLEAR &&
                              moments[0] > LARGE_GAP * LARGE_GAP * moments[1] &&
                              (slope < LEAST_SLOPE || slope > GREATEST_SLOPE);
    if (misses_mean)
        ul_warn(of->ctx,
                "column '%s' of --predictions is not calibrated: it averages %s where %s averages "
                "%s; %s",
                name, ul_brief(unit->centre + unit->scale * predicted).text, subject,
                ul_brief(unit->centre + unit->scale * seen).text, REMEDY);
    else if (misses_slope)
        ul_warn(of->ctx,
                "column '%s' of --predictions is not calibrated: %s has a slope of %.2g on it, "
                "where that should be 1; %s",
                name, subject, slope,
                slope > 0.0 ? "the learner may overfit, be shrunk too far, or not be cross-fitted"
                            : REMEDY);
}

/* A small effect hides a swap of M0 and M1 from the means, but not from the squared errors. */
static void check_swap(const forecast *of) {
    const ul_sample *sample = &of->dataset->sample;
    double *const *means = of->dataset->predictions;
    size_t differing = 0;
    for (size_t i = 0; i < sample->rows; i++) {
        differing += means[0][i] != means[1][i];
        const size_t own = sample->z[i] > 0.0;
        of->terms[i] =
            pow(sample->y[i] - means[own][i], 2) - pow(sample->y[i] - means[1 - own][i], 2);
    }
    if (ul_shard_count(of->ctx, differing) == 0)
        ul_warn(of->ctx,
                "the first two columns of --predictions are equal; they should be every row's "
                "predictions without and with treatment, and not that for its own arm");
    else if (test_terms(of) > CLEARLY_BETTER)
        ul_warn(
            of->ctx,
            "the first two columns of --predictions fit the outcome better the other way round; %s",
            REMEDY);
}

unlurk_status ul_check_calibration(const ul_study *study) {
    static const char *const SUBJECTS[] = {"the outcome of the untreated",
                                           "the outcome of the treated", "the treatment"};
    const ul_dataset *dataset = study->datasets;
    UL_TEMPORARY(study->ctx, weight, dataset->sample.rows, double);
    UL_TEMPORARY(study->ctx, terms, dataset->sample.rows, double);
    forecast of = {.ctx = study->ctx, .dataset = dataset, .weight = weight, .terms = terms};
    for (size_t which = 0; which < UL_PREDICTIONS; which++) {
        of.predicted = dataset->predictions[which];
        of.seen = which > 1 ? dataset->sample.z : dataset->sample.y;
        weigh_rows(&of, which);
        check_line(&of, study->spec.predictions.terms[which].label, SUBJECTS[which],
                   which > 1 ? &dataset->treatment : &dataset->outcome);
    }
    check_swap(&of);
    return UNLURK_OK;
}
