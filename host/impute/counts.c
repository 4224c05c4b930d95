#include "host/impute/counts.h"
#include "host/fit/glm.h"
#include "host/platform/absolute_sum.h"

/* Of a weak prior, over a predictor's whole range. A level with no events then has a finite fit. */
static const double PRECISION = 1e-3;
static const double LEAST_EXCESS = 1e-6;

unlurk_status ul_start_count_model(unlurk_context *ctx, ul_arena *arena,
                                   const ul_matrix *predictors, const double *y,
                                   const double *observed, ul_count_model *model) {
    *model = (ul_count_model){.predictors = predictors, .y = y, .observed = observed};
    UL_NEW(ctx, arena, model->coefficients, ul_width(predictors));
    UL_NEW(ctx, arena, model->index, predictors->rows);
    return UNLURK_OK;
}

/* By moments. Poisson's own likelihood would take overdispersion for news of the predictors. */
static double excess_of(const ul_count_model *model) {
    double beyond = 0.0, means = 0.0;
    for (size_t i = 0; i < model->predictors->rows; i++) {
        const double mean = exp(model->index[i]), miss = model->y[i] - mean;
        beyond += model->observed[i] * (miss * miss - model->y[i]) / (1.0 + mean * mean);
        means += model->observed[i] * mean * mean / (1.0 + mean * mean);
    }
    return fmax(beyond / means, LEAST_EXCESS);
}

unlurk_status ul_draw_count_model(unlurk_context *ctx, ul_generator *random,
                                  ul_count_model *model) {
    const ul_matrix *x = model->predictors;
    UL_SCRATCH(scratch);
    UL_TEMPORARY(ctx, weight, x->rows, double);
    UL_TEMPORARY(ctx, precisions, ul_width(x), double);
    for (size_t i = 0; i < x->rows; i++)
        weight[i] = -model->observed[i] * log1p(-ul_uniform(random));
    for (size_t j = 0; j < ul_width(x); j++)
        precisions[j] = PRECISION;
    const ul_glm glm = ul_glm_on(x, UL_POISSON, model->y, weight, NULL);
    ul_fit fit;
    UL_TRY(ul_start_glm(ctx, &scratch, &glm, &fit));
    fit.precisions = precisions;
    *fit.coefficients = log(ul_absolute_sum(model->y, x->rows) / (double)x->rows);
    UL_TRY(ul_fit_glm(ctx, &glm, &fit));
    if (fit.state != UL_FIT_CONVERGED)
        return UL_BAD_DATA(ctx, "the counts have no finite fit to impute by; leave out --impute, "
                                "to use the complete rows");
    memcpy(model->coefficients, fit.coefficients, ul_width(x) * sizeof(double));
    memcpy(model->index, fit.index, x->rows * sizeof(double));
    model->excess = excess_of(model);
    return UNLURK_OK;
}

/* The negative binomial's. */
double ul_count_log_likelihood(const ul_count_model *model, size_t row, double shift) {
    const double y = model->y[row], index = fmin(model->index[row] + shift, 500.0);
    return model->observed[row] *
           (y * index - (y + 1.0 / model->excess) * log1p(model->excess * exp(index)));
}
