#include "host/strength/given.h"

#include "host/core/rounding.h"
#include "host/inference/pooling.h"
#include "host/study/ordinary.h"

enum { LIMITS = 3 };
static const ul_option NUMBERS[LIMITS] = {UL_OPT_ESTIMATE, UL_OPT_CONF_LOW, UL_OPT_CONF_HIGH};

/* In standard errors. */
static const double REPRODUCED = 1e-3, FAR = 2.0;

static const double CLEARLY_WIDER = 1.1;

/* One arm of an interval over the other. Exact and profile intervals are seldom past the first. */
static const double LOPSIDED = 1.5, SLIGHTLY_LOPSIDED = 1.05;

/* The least that one arm of an interval can be as a multiple of the other, however the estimate and
 * its limits were rounded. */
static double lopsidedness(const double given[LIMITS], bool in_logs) {
    double ends[LIMITS][2];
    for (size_t i = 0; i < LIMITS; i++) {
        const double rounding = 0.5 * fmin(ul_last_digit(given[i]),
                                           given[i] != 0.0 ? fabs(given[i]) : given[2] - given[1]);
        for (size_t end = 0; end < 2; end++) {
            const double value = given[i] + (end ? rounding : -rounding);
            ends[i][end] = in_logs ? log(value) : value;
        }
    }
    return fmax((ends[0][0] - ends[1][1]) / (ends[2][1] - ends[0][0]),
                (ends[2][0] - ends[0][1]) / (ends[0][1] - ends[1][0]));
}

static void warn_of_asymmetry(unlurk_context *ctx, bool is_ratio, const double given[LIMITS]) {
    const double own = lopsidedness(given, is_ratio);
    const bool suits_other_scale = given[1] > 0.0 && lopsidedness(given, !is_ratio) <= 1.0;
    if (own > (suits_other_scale ? SLIGHTLY_LOPSIDED : LOPSIDED))
        ul_warn(ctx,
                "the interval from %g to %g is not symmetric about %g%s; check that no number is "
                "mistyped, and that %s",
                given[1], given[2], given[0], is_ratio ? " on the log scale, as a ratio's is" : "",
                is_ratio ? "they are ratios, and not their logarithms" : "they are not ratios");
}

unlurk_status ul_read_given(unlurk_context *ctx, const unlurk_options *options, bool is_ratio,
                            ul_wald *wald) {
    const bool has_limits = ul_given(options, UL_OPT_CONF_LOW);
    const double confidence = ul_option_number(options, UL_OPT_LEVEL),
                 df =
                     ul_given(options, UL_OPT_DF) ? ul_option_number(options, UL_OPT_DF) : INFINITY;
    double given[LIMITS], values[LIMITS];
    if (df < 1.0)
        return UL_BAD_CALL(ctx, "--df is %g; give 1 or more", df);
    for (size_t i = 0; i < (has_limits ? LIMITS : 1); i++) {
        given[i] = ul_option_number(options, NUMBERS[i]);
        if (is_ratio && !(given[i] > 0.0))
            return UL_BAD_CALL(
                ctx, "--%s is %g, but a ratio is above 0; give the ratio itself, not its logarithm",
                ul_option_name(NUMBERS[i]), given[i]);
        values[i] = is_ratio ? log(given[i]) : given[i];
    }
    if (!has_limits) {
        *wald = ul_wald_of((ul_effect){values[0], ul_option_number(options, UL_OPT_STD_ERROR)},
                           confidence, df);
        return UNLURK_OK;
    }
    if (!(values[1] <= values[0] && values[0] <= values[2] && values[1] < values[2]))
        return UL_BAD_CALL(
            ctx, "the interval from %g to %g %s its estimate, %g; check --conf-low and --conf-high",
            given[1], given[2],
            given[1] == given[0] && given[2] == given[0] ? "has no width around" : "does not hold",
            given[0]);
    warn_of_asymmetry(ctx, is_ratio, given);
    const double error = 0.5 * (values[2] - values[1]) / ul_interval_quantile(confidence, df);
    *wald = ul_wald_of((ul_effect){values[0], error}, confidence, df);
    wald->conf_low = values[1];
    wald->conf_high = values[2];
    return UNLURK_OK;
}

static void scale_variances(ul_study *study, double factor, double df) {
    for (ul_dataset *own = study->datasets; own < study->datasets + study->count; own++) {
        for (size_t k = 0; k < own->variance.count; k++)
            own->variance.terms[k].scale *= factor;
        own->variance.df = df;
        own->least_variance *= factor;
    }
}

static ul_digits shown(bool is_ratio, double value) {
    return is_ratio ? ul_ratio_text(value) : ul_brief(value);
}

unlurk_status ul_reconcile(ul_study *study, bool is_ratio, ul_wald own) {
    ul_given_estimate *found = &study->given;
    ul_wald given;
    UL_TRY(ul_read_given(study->ctx, study->options, is_ratio, &given));
    const double gap = fabs(given.estimate - own.estimate);
    const bool has_interval = !isnan(given.std_error);
    *found = (ul_given_estimate){
        .is_ratio = is_ratio,
        .refitted = own.estimate,
        .shift = given.estimate - own.estimate,
        /* A pooled interval cannot be shared out among imputations. */
        .is_reproduced = gap <= REPRODUCED * (has_interval ? given.std_error : own.std_error) &&
                         (study->count == 1 || !has_interval),
        .is_far = gap > FAR * fmax(given.std_error, own.std_error)};
    found->keeps_interval = has_interval && (!ul_given(study->options, UL_OPT_MODEL_VARIANCE) ||
                                             given.conf_high - given.conf_low >=
                                                 CLEARLY_WIDER * (own.conf_high - own.conf_low));
    if (found->is_far)
        ul_warn(study->ctx,
                "a fit to the rows gives %s, far from the estimate of %s, so the benchmarks and "
                "the standard deviations may not be that model's; check the rows, the terms and "
                "which level is coded 1%s",
                shown(is_ratio, own.estimate).text, shown(is_ratio, given.estimate).text,
                ul_given(study->options, UL_OPT_FIXED_EFFECTS)
                    ? ", or whether the effect within groups differs from that between them"
                    : "");
    if (!found->is_reproduced && !found->keeps_interval)
        ul_warn(study->ctx,
                "the standard error is not the model's own, but the sandwich of the nearest "
                "regression on its rows%s",
                ul_is_weighted(&study->spec)
                    ? ", whose weights are taken for sampling weights and not for counts of people"
                    : "");
    if (!found->keeps_interval || study->count > 1)
        return UNLURK_OK;
    if (!(own.std_error > 0.0))
        return UL_BAD_DATA(study->ctx,
                           "the rows leave the estimate no variance; give it without them");
    scale_variances(study, pow(given.std_error / own.std_error, 2), given.df);
    if (study->reported)
        scale_variances(study->reported, pow(given.std_error / own.std_error, 2), given.df);
    return UNLURK_OK;
}

typedef struct {
    unlurk_context *ctx;
    const ul_outcome_model *models;
} fitted;

static unlurk_status estimate_coefficient(void *task, size_t m, double *estimate, double *influence,
                                          double *model_variance) {
    const fitted *self = task;
    *estimate = ul_coefficient_of(&self->models[m]);
    return ul_coefficient_influence(self->ctx, &self->models[m], influence, NULL, model_variance);
}

unlurk_status ul_reconcile_coefficient(ul_study *study, ul_family family) {
    if (!ul_given(study->options, UL_OPT_ESTIMATE) || study->spec.predictions.count > 0)
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    ul_study *reported = ul_reported_study(study);
    double *influence = NULL;
    ul_wald own;
    UL_TRY(ul_fit_outcomes(study, family));
    UL_TRY(UL_QUIETLY(study->ctx, ul_fit_outcomes(reported, family)));
    for (size_t m = 0; m < study->count; m++)
        UL_TRY(ul_check_effect(study->ctx, &reported->outcomes[family][m]));
    fitted task = {study->ctx, reported->outcomes[family]};
    UL_TRY(ul_infer(reported, (ul_estimating){1, estimate_coefficient, &task}, &scratch, &influence,
                    &own));
    return ul_reconcile(study, ul_traits(family).ratio, own);
}

unlurk_status ul_require_reproduced(const ul_study *study, const char *what) {
    const ul_given_estimate *given = &study->given;
    if (!ul_keeps_estimate(study))
        return UNLURK_OK;
    return UL_BAD_DATA(study->ctx,
                       "%s needs a model that unlurk can fit again, but its fit to the rows gives "
                       "%.6g where the estimate is %.6g%s; `bound` takes the estimate as it is",
                       what, given->is_ratio ? exp(given->refitted) : given->refitted,
                       ul_option_number(study->options, UL_OPT_ESTIMATE),
                       study->count > 1 ? ", or that comes with a pooled interval" : "");
}
