/* Least squares on the orthonormal design. */
#include "host/study/steps.h"

#include "host/ranks/ranks.h"

#include <cblas.h>

/* Of a value's variance: with less left over, the regression fits it exactly. */
static const double EXACT_FIT_SHARE = 1e-13;

static void rescale(ul_part *part, size_t rows, double scale) {
    for (size_t i = 0; i < rows; i++)
        part->response.values[i] /= scale;
    part->scale *= scale;
}

/* Brings the values near 1 before any is squared. */
static void centre(const unlurk_context *ctx, const ul_dataset *dataset, ul_part *part) {
    const size_t rows = dataset->sample.rows;
    double *values = part->response.values;
    for (size_t i = 0; dataset->design.wants_intercept && i < rows; i++)
        part->centre += values[i] / (double)dataset->rows;
    ul_sum_shards(ctx, &part->centre, 1);
    for (size_t i = 0; i < rows; i++)
        values[i] -= part->centre;
    double largest = fabs(values[cblas_idamax((int)rows, values, 1)]);
    ul_max_shards(ctx, &largest, 1);
    rescale(part, rows, largest);
}

unlurk_status ul_project(unlurk_context *ctx, ul_arena *arena, ul_dataset *dataset,
                         double squares[2]) {
    const ul_sample *sample = &dataset->sample;
    const ul_matrix *q = &dataset->design.q;
    ul_projections *fit = &dataset->projections;
    double sums[5] = {0.0};
    UL_NEW(ctx, arena, fit->z, 2 * ul_width(q));
    UL_TEMPORARY(ctx, fitted, 2 * q->rows, double);
    fit->y = fit->z + ul_width(q);
    ul_mean_products(ctx, q, sample->weight, sample->z, fit->z);
    ul_mean_products(ctx, q, sample->weight, sample->y, fit->y);
    ul_predict(ctx, q, fit->z, 2, fitted);
    for (size_t i = 0; i < q->rows; i++) {
        const double z = sample->z[i] - fitted[i], y = sample->y[i] - fitted[q->rows + i],
                     products[] = {z * z, z * y, y * y, sample->z[i] * sample->z[i],
                                   sample->y[i] * sample->y[i]};
        for (size_t k = 0; k < UL_COUNT(sums); k++)
            sums[k] += sample->weight[i] * products[k];
    }
    ul_sum_shards(ctx, sums, UL_COUNT(sums));
    cblas_dscal(UL_COUNT(sums), 1.0 / (double)dataset->rows, sums, 1);
    *fit = (ul_projections){fit->z, fit->y, sums[0], sums[1], sums[2]};
    memcpy(squares, sums + 3, 2 * sizeof *squares);
    return UNLURK_OK;
}

unlurk_status ul_standardise(unlurk_context *ctx, ul_arena *arena, ul_dataset *dataset) {
    const ul_sample *sample = &dataset->sample;
    const bool is_dose = ul_has_scale(sample->treatment), is_score = ul_has_scale(sample->outcome);
    ul_projections *fit = &dataset->projections;
    double squares[2];
    if (!is_dose && !is_score)
        return UNLURK_OK;
    if (is_dose)
        centre(ctx, dataset, &dataset->treatment);
    if (is_score)
        centre(ctx, dataset, &dataset->outcome);
    UL_TRY(ul_project(ctx, arena, dataset, squares));
    if (!(fit->zz > EXACT_FIT_SHARE * squares[0]))
        return ul_refuse_decided_treatment(ctx, dataset);
    if (is_score && !(ul_left_over(*fit) > EXACT_FIT_SHARE * squares[1]))
        return UL_BAD_DATA(
            ctx,
            "the treatment and the covariates decide the outcome '%s' exactly, which "
            "leaves nothing for a confounder to explain; take out what it is computed from",
            dataset->outcome.response.label);
    const double z = is_dose ? sqrt(fit->zz) : 1.0, y = is_score ? sqrt(ul_left_over(*fit)) : 1.0;
    rescale(&dataset->treatment, sample->rows, z);
    rescale(&dataset->outcome, sample->rows, y);
    if (is_score)
        dataset->outcome.sigma =
            dataset->outcome.scale * sqrt((double)dataset->people / ul_residual_df(dataset));
    cblas_dscal((int)sample->columns, 1.0 / z, fit->z, 1);
    cblas_dscal((int)sample->columns, 1.0 / y, fit->y, 1);
    *fit =
        (ul_projections){fit->z, fit->y, fit->zz / (z * z), fit->zy / (z * y), fit->yy / (y * y)};
    return UNLURK_OK;
}

unlurk_status ul_refuse_decided_treatment(unlurk_context *ctx, const ul_dataset *dataset) {
    return UL_BAD_DATA(ctx,
                       "the covariates decide the treatment '%s' exactly, so no effect can be "
                       "estimated; take out those that it is computed from",
                       dataset->treatment.response.label);
}
