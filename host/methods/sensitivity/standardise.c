#include "host/methods/sensitivity/standardise.h"

#include "host/ranks/ranks.h"

#include <cblas.h>
#include <math.h>

/* Of a value's variance: with less left over, the regression fits it exactly. */
static const double EXACT_FIT_SHARE = 1e-13;

static double mean_product(const unlurk_context *ctx, const ul_dataset *dataset, const double *a,
                           const double *b) {
    const ul_sample *sample = &dataset->system.sample;
    double sum = 0.0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < sample->rows; i++)
        sum += sample->weight[i] * a[i] * b[i];
    return ul_shard_total(ctx, sum) / (double)dataset->rows;
}

/* A value regressed on the design. */
typedef struct {
    const double *values;
    double *coefficients;
    double square, residual; /* mean squares */
} regression;

static void regress(const unlurk_context *ctx, const ul_dataset *dataset, regression *fit) {
    const ul_sample *sample = &dataset->system.sample;
    ul_mean_products(ctx, &dataset->design.q, sample->weight, fit->values, fit->coefficients);
    fit->square = mean_product(ctx, dataset, fit->values, fit->values);
    fit->residual =
        fit->square - cblas_ddot((int)sample->columns, fit->coefficients, 1, fit->coefficients, 1);
}

static void rescale(ul_part *part, size_t rows, double scale) {
    for (size_t i = 0; i < rows; i++)
        part->response.values[i] /= scale;
    part->scale *= scale;
}

/* Brings the values near 1 before any is squared. */
static void centre(const unlurk_context *ctx, const ul_dataset *dataset, ul_part *part) {
    const size_t rows = dataset->system.sample.rows;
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

static unlurk_status start_treatment(unlurk_context *ctx, ul_dataset *dataset, regression *z) {
    const ul_sample *sample = &dataset->system.sample;
    const bool is_dose = ul_has_scale(sample->treatment);
    if (is_dose)
        centre(ctx, dataset, &dataset->treatment);
    regress(ctx, dataset, z);
    if (!(z->residual > EXACT_FIT_SHARE * z->square))
        return UL_BAD_DATA(ctx,
                           "the covariates decide the treatment '%s' exactly, so no effect can be "
                           "estimated; take out those "
                           "that it is computed from",
                           dataset->treatment.response.label);
    if (!is_dose)
        return UNLURK_OK;
    const double sigma = sqrt(z->residual);
    rescale(&dataset->treatment, sample->rows, sigma);
    cblas_dscal((int)sample->columns, 1.0 / sigma, z->coefficients, 1);
    z->residual = 1.0;
    cblas_dcopy((int)sample->columns, z->coefficients, 1,
                dataset->system.ordinary + ul_theta_offset(sample->columns, UL_TREATMENT_INDEX), 1);
    return UNLURK_OK;
}

static unlurk_status start_outcome(unlurk_context *ctx, ul_dataset *dataset, const regression *z) {
    const ul_sample *sample = &dataset->system.sample;
    const int p = (int)sample->columns;
    double *theta = dataset->system.ordinary;
    UL_SCRATCH(scratch);
    regression y = {.values = sample->y, .coefficients = theta};
    if (ul_has_scale(sample->outcome)) {
        centre(ctx, dataset, &dataset->outcome);
    } else {
        double *logs = NULL;
        UL_NEW(ctx, &scratch, logs, sample->rows);
        for (size_t i = 0; i < sample->rows; i++)
            logs[i] = log(sample->y[i] + 0.5) - (sample->offset ? sample->offset[i] : 0.0);
        y.values = logs;
    }
    regress(ctx, dataset, &y);
    const double beta = (mean_product(ctx, dataset, y.values, z->values) -
                         cblas_ddot(p, theta, 1, z->coefficients, 1)) /
                        z->residual;
    cblas_daxpy(p, -beta, z->coefficients, 1, theta, 1);
    theta[ul_theta_offset(sample->columns, UL_EFFECT)] = beta;
    if (!ul_has_scale(sample->outcome))
        return UNLURK_OK;

    const double variance = y.residual - beta * beta * z->residual;
    if (!(variance > EXACT_FIT_SHARE * y.square))
        return UL_BAD_DATA(ctx,
                           "the treatment and the covariates decide the outcome '%s' exactly, "
                           "which leaves nothing for a "
                           "confounder to explain; take out what it is computed from",
                           dataset->outcome.response.label);
    rescale(&dataset->outcome, sample->rows, sqrt(variance));
    cblas_dscal(p + 1, 1.0 / sqrt(variance), theta, 1);
    return UNLURK_OK;
}

unlurk_status ul_standardise(unlurk_context *ctx, ul_arena *arena, ul_dataset *dataset) {
    ul_system *system = &dataset->system;
    const ul_sample *sample = &system->sample;
    UL_SCRATCH(scratch);
    double *constant = NULL;
    UL_NEW(ctx, arena, system->ordinary, ul_theta_size(sample));
    UL_NEW(ctx, arena, constant, sample->columns);
    system->constant = constant;
    ul_constant_in_basis(ctx, &dataset->design, sample->weight, constant);
    if (sample->offset && ul_is_binary(sample->outcome))
        cblas_daxpy((int)sample->columns,
                    -ul_shard_total(
                        ctx, cblas_ddot((int)sample->rows, sample->weight, 1, sample->offset, 1)) /
                        (double)dataset->rows,
                    constant, 1, system->ordinary, 1);
    if (ul_is_binary(sample->outcome) && ul_is_binary(sample->treatment))
        return UNLURK_OK;

    regression z = {.values = sample->z};
    UL_NEW(ctx, &scratch, z.coefficients, sample->columns);
    UL_TRY(start_treatment(ctx, dataset, &z));
    return ul_is_binary(sample->outcome) || dataset->survival.events
               ? UNLURK_OK
               : start_outcome(ctx, dataset, &z);
}
