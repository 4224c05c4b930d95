/* An estimate from a paper, or from a model that unlurk does not fit. */
#include "host/core/rounding.h"
#include "host/methods/bound/target.h"

static const ul_option OWN[] = {UL_OPT_ESTIMATE, UL_OPT_CONF_LOW,       UL_OPT_CONF_HIGH,
                                UL_OPT_SCALE,    UL_OPT_STD_ERROR,      UL_OPT_DF,
                                UL_OPT_SIGMA,    UL_OPT_TREATMENT_SIGMA};
/* The outcome and the treatment serve only as names. */
static const ul_option ALSO_TAKEN[] = {
    UL_OPT_OUTCOME,       UL_OPT_TREATMENT,    UL_OPT_C_GAMMA,      UL_OPT_C_DELTA,
    UL_OPT_C_INTERACTION, UL_OPT_DIAGONAL,     UL_OPT_EXTENT,       UL_OPT_LEVEL,
    UL_OPT_SEED,          UL_OPT_THREADS,      UL_OPT_RARE_OUTCOME, UL_OPT_TREATMENT_RATIO,
    UL_OPT_OUTCOME_RATIO, UL_OPT_LABELS,       UL_OPT_NULL_VALUE,   UL_OPT_U_TREATED,
    UL_OPT_U_UNTREATED,   UL_OPT_U_DIFFERENCE, UL_OPT_U_EFFECT,     UL_OPT_DRAWS};
/* Of OWN: an estimate, its limits and its scale. */
enum { REQUIRED = 4, LIMITS = 3 };

/* One arm of an interval over the other. Exact and profile intervals are seldom past the first. */
static const double LOPSIDED = 1.5, SLIGHTLY_LOPSIDED = 1.05;

static const struct {
    const char *name, *effect, *ratio;
} SCALES[] = {{"odds-ratio", "log odds ratio", "odds ratio"},
              {"risk-ratio", "log risk ratio", "risk ratio"},
              {"rate-ratio", "log rate ratio", "rate ratio"},
              {"hazard-ratio", "log hazard ratio", "hazard ratio"},
              {"mean-ratio", "log ratio of means", "ratio of means"},
              {"difference", "difference in means", NULL}};

static bool is_among(ul_option option, const ul_option *list, size_t count) {
    while (count > 0 && list[count - 1] != option)
        count--;
    return count > 0;
}

bool ul_is_finished(const unlurk_options *options) {
    for (size_t i = 0; i < UL_COUNT(OWN); i++)
        if (ul_given(options, OWN[i]))
            return true;
    return false;
}

static unlurk_status check_call(unlurk_context *ctx, const ul_request *request) {
    const unlurk_options *options = request->options;
    for (ul_option option = 0; option < UL_OPTION_COUNT; option++) {
        const bool own = is_among(option, OWN, UL_COUNT(OWN));
        if (ul_given(options, option) && own && ul_data_count(request->data) > 0)
            return UL_BAD_CALL(
                ctx,
                "--%s is for a finished estimate, which takes no data; leave out one or the other",
                ul_option_name(option));
        if (ul_given(options, option) && !own && ul_data_count(request->data) == 0 &&
            !is_among(option, ALSO_TAKEN, UL_COUNT(ALSO_TAKEN)))
            return UL_BAD_CALL(ctx,
                               "--%s needs data, and a finished estimate has none; leave it out",
                               ul_option_name(option));
    }
    for (size_t i = 0; i < REQUIRED; i++) {
        const bool is_replaced = i > 0 && i < LIMITS && ul_given(options, UL_OPT_STD_ERROR);
        if (ul_given(options, OWN[i]) == is_replaced)
            return is_replaced
                       ? UL_BAD_CALL(ctx,
                                     "--std-error stands in for the limits; leave out it or --%s",
                                     ul_option_name(OWN[i]))
                       : UL_BAD_CALL(
                             ctx,
                             "--%s is missing: a finished estimate needs --estimate, --scale, and "
                             "either --conf-low and --conf-high or --std-error",
                             ul_option_name(OWN[i]));
    }
    const bool is_difference = ul_option_is(options, UL_OPT_SCALE, "difference");
    if (is_difference != ul_given(options, UL_OPT_SIGMA))
        return is_difference
                   ? UL_BAD_CALL(ctx, "a difference needs --sigma, the outcome's residual standard "
                                      "deviation, to say how large it is")
                   : UL_BAD_CALL(ctx,
                                 "--sigma is for a difference, and this is a ratio; leave it out");
    return UNLURK_OK;
}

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

static void warn_of_asymmetry(const ul_bound_target *target, const double given[LIMITS]) {
    const double own = lopsidedness(given, target->ratio);
    const bool suits_other_scale = given[1] > 0.0 && lopsidedness(given, !target->ratio) <= 1.0;
    if (own > (suits_other_scale ? SLIGHTLY_LOPSIDED : LOPSIDED))
        ul_warn(
            target->ctx,
            "the interval from %g to %g is not symmetric about %g%s; check that no number is "
            "mistyped, and that %s",
            given[1], given[2], given[0], target->ratio ? " on the log scale, as a ratio's is" : "",
            target->ratio ? "they are ratios, and not their logarithms" : "they are not ratios");
}

static unlurk_status read_estimate(ul_bound_target *target) {
    const bool has_error = ul_given(target->options, UL_OPT_STD_ERROR);
    const double confidence = ul_option_number(target->options, UL_OPT_LEVEL),
                 df = ul_given(target->options, UL_OPT_DF)
                          ? ul_option_number(target->options, UL_OPT_DF)
                          : INFINITY;
    double given[LIMITS], values[LIMITS];
    if (df < 1.0)
        return UL_BAD_CALL(target->ctx, "--df is %g; give 1 or more", df);
    for (size_t i = 0; i < (has_error ? 1 : LIMITS); i++) {
        given[i] = ul_option_number(target->options, OWN[i]);
        if (target->ratio && !(given[i] > 0.0))
            return UL_BAD_CALL(
                target->ctx,
                "--%s is %g, but a ratio is above 0; give the ratio itself, not its logarithm",
                ul_option_name(OWN[i]), given[i]);
        values[i] = target->ratio ? log(given[i]) : given[i];
    }
    if (has_error) {
        target->coefficient =
            ul_wald_of((ul_effect){values[0], ul_option_number(target->options, UL_OPT_STD_ERROR)},
                       confidence, df);
        return UNLURK_OK;
    }
    if (!(values[1] <= values[0] && values[0] <= values[2] && values[1] < values[2]))
        return UL_BAD_CALL(
            target->ctx,
            "the interval from %g to %g %s its estimate, %g; check --conf-low and --conf-high",
            given[1], given[2],
            given[1] == given[0] && given[2] == given[0] ? "has no width around" : "does not hold",
            given[0]);
    warn_of_asymmetry(target, given);
    const double error = 0.5 * (values[2] - values[1]) / ul_interval_quantile(confidence, df);
    target->coefficient = ul_wald_of((ul_effect){values[0], error}, confidence, df);
    target->coefficient.conf_low = values[1];
    target->coefficient.conf_high = values[2];
    return UNLURK_OK;
}

unlurk_status ul_read_finished(unlurk_context *ctx, const ul_request *request,
                               ul_bound_target *target) {
    const unlurk_options *options = request->options;
    UL_TRY(check_call(ctx, request));
    size_t scale = 0;
    while (scale + 1 < UL_COUNT(SCALES) && !ul_option_is(options, UL_OPT_SCALE, SCALES[scale].name))
        scale++;
    const bool is_dose = ul_given(options, UL_OPT_TREATMENT_SIGMA),
               is_difference = !SCALES[scale].ratio;
    const ul_strength unit = {is_dose ? ul_option_number(options, UL_OPT_TREATMENT_SIGMA) : 1.0,
                              is_difference ? ul_option_number(options, UL_OPT_SIGMA) : 1.0, 0.0};
    *target = (ul_bound_target){.ctx = ctx,
                                .options = options,
                                .rule = {is_dose, is_difference, unit, 1.0, INFINITY},
                                .effect = SCALES[scale].effect,
                                .ratio = SCALES[scale].ratio,
                                .headline = UL_COEFFICIENT};
    return read_estimate(target);
}
