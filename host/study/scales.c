#include "host/study/scales.h"

static const ul_given_scale SCALES[] = {
    {"odds-ratio", "log odds ratio", "odds ratio", UL_LOGIT},
    {"risk-ratio", "log risk ratio", "risk ratio", UL_POISSON},
    {"rate-ratio", "log rate ratio", "rate ratio", UL_POISSON},
    {"hazard-ratio", "log hazard ratio", "hazard ratio", UL_POISSON},
    {"mean-ratio", "log ratio of means", "ratio of means", UL_POISSON},
    {"difference", "difference in means", NULL, UL_GAUSSIAN}};

static const ul_option OWN[] = {UL_OPT_ESTIMATE, UL_OPT_CONF_LOW,        UL_OPT_CONF_HIGH,
                                UL_OPT_SCALE,    UL_OPT_STD_ERROR,       UL_OPT_DF,
                                UL_OPT_SIGMA,    UL_OPT_TREATMENT_SIGMA, UL_OPT_MODEL_VARIANCE};

/* With no rows the outcome and the treatment serve only as names. */
static const ul_option ALSO_TAKEN[] = {
    UL_OPT_OUTCOME,       UL_OPT_TREATMENT,    UL_OPT_C_GAMMA,      UL_OPT_C_DELTA,
    UL_OPT_C_INTERACTION, UL_OPT_DIAGONAL,     UL_OPT_EXTENT,       UL_OPT_LEVEL,
    UL_OPT_SEED,          UL_OPT_THREADS,      UL_OPT_RARE_OUTCOME, UL_OPT_TREATMENT_RATIO,
    UL_OPT_OUTCOME_RATIO, UL_OPT_LABELS,       UL_OPT_NULL_VALUE,   UL_OPT_U_TREATED,
    UL_OPT_U_UNTREATED,   UL_OPT_U_DIFFERENCE, UL_OPT_U_EFFECT,     UL_OPT_DRAWS};

const ul_given_scale *ul_scale_in(const unlurk_options *options) {
    for (size_t i = 0; i < UL_COUNT(SCALES); i++)
        if (ul_option_is(options, UL_OPT_SCALE, SCALES[i].name))
            return &SCALES[i];
    return NULL;
}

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

static ul_option first_missing(const unlurk_options *options, bool has_rows) {
    const bool has_low = ul_given(options, UL_OPT_CONF_LOW),
               has_high = ul_given(options, UL_OPT_CONF_HIGH),
               needs_limits = !ul_given(options, UL_OPT_STD_ERROR) &&
                              (!has_rows || has_low || has_high || ul_given(options, UL_OPT_DF));
    return !ul_given(options, UL_OPT_ESTIMATE)             ? UL_OPT_ESTIMATE
           : needs_limits && !has_low                      ? UL_OPT_CONF_LOW
           : needs_limits && !has_high                     ? UL_OPT_CONF_HIGH
           : !has_rows && !ul_given(options, UL_OPT_SCALE) ? UL_OPT_SCALE
                                                           : UL_OPTION_COUNT;
}

unlurk_status ul_check_given(unlurk_context *ctx, const unlurk_options *options, bool has_rows) {
    if (!ul_is_finished(options))
        return UNLURK_OK;
    for (ul_option option = 0; !has_rows && option < UL_OPTION_COUNT; option++)
        if (ul_given(options, option) && !is_among(option, OWN, UL_COUNT(OWN)) &&
            !is_among(option, ALSO_TAKEN, UL_COUNT(ALSO_TAKEN)))
            return UL_BAD_CALL(ctx,
                               "--%s needs data, and a finished estimate has none; leave it out",
                               ul_option_name(option));
    const ul_option missing = first_missing(options, has_rows);
    if (missing != UL_OPTION_COUNT)
        return UL_BAD_CALL(ctx,
                           "--%s is missing: a finished estimate needs --estimate, --scale, and "
                           "either --conf-low and --conf-high or --std-error",
                           ul_option_name(missing));
    if (ul_given(options, UL_OPT_STD_ERROR) &&
        (ul_given(options, UL_OPT_CONF_LOW) || ul_given(options, UL_OPT_CONF_HIGH)))
        return UL_BAD_CALL(
            ctx,
            "--std-error stands in for the limits; leave out it or --conf-low and --conf-high");
    const ul_given_scale *scale = ul_scale_in(options);
    if (!has_rows && !scale->ratio && !ul_given(options, UL_OPT_SIGMA))
        return UL_BAD_CALL(ctx, "a difference needs --sigma, the outcome's residual standard "
                                "deviation, to say how large it is");
    if (ul_given(options, UL_OPT_SIGMA) && (!scale || scale->ratio))
        return UL_BAD_CALL(ctx, "--sigma is for --scale difference; for a ratio leave it out");
    return UNLURK_OK;
}
