#include "host/study/offset_check.h"
#include "host/ranks/ranks.h"

/* A coefficient is not 1 if it is this many standard errors from it, and this factor. */
static const double CLEAR = 2.0, LARGE = 1.5;
/* No logarithm of a person-time is larger, or has a larger standard deviation. */
static const double LARGEST_LOGARITHM = 30.0, WIDEST_LOGARITHM = 2.5;

typedef struct {
    double least, most, mean, deviation;
} spread;

static spread spread_of(const unlurk_context *ctx, const ul_dataset *dataset,
                        const double *values) {
    const double *weight = dataset->sample.weight;
    double ends[2] = {-INFINITY, -INFINITY}, sums[2] = {0.0, 0.0};
    for (size_t i = 0; i < dataset->sample.rows; i++) {
        ends[0] = fmax(ends[0], -values[i]);
        ends[1] = fmax(ends[1], values[i]);
        sums[0] += weight[i] * values[i] / (double)dataset->rows;
        sums[1] += weight[i] * values[i] * values[i] / (double)dataset->rows;
    }
    ul_max_shards(ctx, ends, 2);
    ul_sum_shards(ctx, sums, 2);
    return (spread){-ends[0], ends[1], sums[0], sqrt(fmax(sums[1] - sums[0] * sums[0], 0.0))};
}

typedef struct {
    const ul_glm *plain;
    const double *values;
    spread of;
} freed_column;

static void fill_with_column(const void *design, ul_rows block, double *x) {
    const freed_column *self = design;
    self->plain->fill(self->plain->design, block, x);
    for (size_t i = 0; i < block.rows; i++)
        x[self->plain->columns * UL_PASS_ROWS + i] =
            (self->values[block.first + i] - self->of.mean) / self->of.deviation;
}

typedef struct {
    double value, std_error;
} coefficient;

static bool is_far_from_one(coefficient of) {
    return !(fabs(of.value - 1.0) <= CLEAR * of.std_error ||
             (of.value <= LARGE && of.value >= 1.0 / LARGE));
}

/* The model's own variance, times the dispersion if that is over 1. */
static double variance_scale(const unlurk_context *ctx, const ul_dataset *dataset,
                             const ul_fit *fit) {
    double squares = 0.0;
    for (size_t i = 0; i < dataset->sample.rows; i++)
        squares += fit->row_score[i] * fit->row_score[i] / ul_weight_at(dataset->frequency, i);
    return fmax(ul_shard_total(ctx, squares) / fit->scale, ul_rows_a_person(dataset));
}

/* With `values` as a covariate in place of the offset. NaN if there is no fit. */
static unlurk_status coefficient_of(unlurk_context *ctx, const ul_outcome_model *model,
                                    const double *values, coefficient *found) {
    const ul_dataset *dataset = model->dataset;
    const freed_column column = {&model->glm, values, spread_of(ctx, dataset, values)};
    const size_t dense = model->q->columns, last = model->glm.columns;
    const double index = log(spread_of(ctx, dataset, model->glm.y).mean);
    UL_SCRATCH(scratch);
    ul_glm glm = model->glm;
    ul_fit fit;
    glm.columns++;
    glm.fill = fill_with_column;
    glm.design = &column;
    glm.offset = NULL;
    UL_TRY(ul_start_glm(ctx, &scratch, &glm, &fit));
    memcpy(fit.information.is_free, dataset->outcome.is_free, dense);
    for (size_t j = 0; j < dataset->sample.columns; j++)
        fit.coefficients[j < dense ? j : j + glm.columns - dense] = index * dataset->constant[j];
    UL_TRY(ul_fit_glm(ctx, &glm, &fit));
    *found = (coefficient){NAN, NAN};
    if (!ul_has_limit(&fit, last))
        return UNLURK_OK;
    UL_TEMPORARY(ctx, inverse, ul_glm_size(&glm), double);
    inverse[last] = 1.0;
    ul_schur_solve(&fit.information, inverse);
    *found = (coefficient){fit.coefficients[last] / column.of.deviation,
                           sqrt(inverse[last] * variance_scale(ctx, dataset, &fit)) /
                               column.of.deviation};
    return UNLURK_OK;
}

/* Whether the coefficient would be 1 if the column were given by the other option. */
static unlurk_status try_other_option(unlurk_context *ctx, const ul_outcome_model *model,
                                      double (*convert)(double), bool *fits) {
    coefficient other;
    UL_TEMPORARY(ctx, converted, model->glm.rows, double);
    for (size_t i = 0; i < model->glm.rows; i++)
        converted[i] = convert(model->glm.offset[i]);
    UL_TRY(coefficient_of(ctx, model, converted, &other));
    *fits = !is_far_from_one(other);
    return UNLURK_OK;
}

unlurk_status ul_check_offset(unlurk_context *ctx, const unlurk_options *options,
                              const ul_outcome_model *model) {
    const char *offset = ul_option_text(options, UL_OPT_OFFSET),
               *exposure = ul_option_text(options, UL_OPT_EXPOSURE);
    if (model->glm.family != UL_POISSON || model->dataset->survival.events || !offset == !exposure)
        return UNLURK_OK;
    const spread of = spread_of(ctx, model->dataset, model->glm.offset);
    if (of.least == of.most || (exposure ? of.most > log(LARGEST_LOGARITHM) : of.least < 0.0))
        return UNLURK_OK;
    coefficient given;
    UL_TRY(coefficient_of(ctx, model, model->glm.offset, &given));
    if (!is_far_from_one(given) || !(exposure ? given.value > 1.0 : given.value < 1.0))
        return UNLURK_OK;
    bool is_other = offset && (of.deviation > WIDEST_LOGARITHM || of.most > LARGEST_LOGARITHM);
    if (!is_other && (exposure || of.least > 0.0))
        UL_TRY(try_other_option(ctx, model, exposure ? exp : log, &is_other));
    if (is_other && exposure)
        ul_warn(ctx,
                "the counts grow with the exposure '%s' to the power %.2g, where for person-time "
                "that is 1; if it is a logarithm, give it as --offset",
                exposure, given.value);
    else if (is_other)
        ul_warn(ctx,
                "as a covariate the offset '%s' would get the coefficient %.2g, where that of a "
                "logarithm of person-time is 1; if it is the time itself, give it as --exposure",
                offset, given.value);
    return UNLURK_OK;
}
