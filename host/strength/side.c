#include "host/strength/side.h"

#include "host/core/rounding.h"

#include <stdio.h>

static const double SLACK = 1e-9; /* so that rounding loses no step at the end of a range */
enum { ENOUGH_STEPS = 8 };

/* With more digits where those would not show how far it is from 1. */
static ul_digits factor_text(double logarithm, bool precise) {
    if (!(logarithm < log(1e5)))
        return ul_ratio_text(logarithm);
    const double factor = exp(logarithm), excess = expm1(logarithm);
    const double decimals = fmax(1.0 + precise - floor(log10(factor)),
                                 excess > 0.0 && excess < 0.5 ? 1.0 - floor(log10(excess)) : 0.0);
    const bool is_whole = fabs(remainder(factor, 1.0)) < SLACK;
    return !precise && !is_whole && decimals == 1.0 ? ul_rounded(factor, 100.0)
                                                    : ul_trimmed(factor, (int)fmin(decimals, 12.0));
}

ul_digits ul_side_text(ul_side side, double strength, bool precise) {
    const double range = strength * side.width, shift = range * side.unit;
    if (!side.is_factor)
        return fabs(shift) >= 1e-4 && fabs(shift) < 1e9
                   ? ul_trimmed(shift, (int)fmax(0.0, 2.0 + precise - floor(log10(fabs(shift)))))
                   : ul_brief(shift);
    ul_digits text;
    snprintf(text.text, sizeof text.text, "%s%.24s", range < 0.0 ? "1/" : "",
             factor_text(fabs(range), precise).text);
    return text;
}

static void add_step(ul_steps *steps, double value, double low, double high) {
    const double slack = SLACK * (high - low);
    if (value >= low - slack && value <= high + slack && steps->count < UL_MOST_STEPS)
        steps->strengths[steps->count++] = value;
}

static ul_steps even_steps(double low, double high) {
    const double step = ul_round_step((high - low) / 5.0);
    ul_steps steps = {0};
    for (int k = 0; k < UL_MOST_STEPS; k++)
        add_step(&steps, (floor(low / step) + k) * step, low, high);
    return steps;
}

/* The logarithms of the finest round factors that are not too many. */
static ul_steps factor_steps(double low, double high) {
    static const double LADDERS[][5] = {{1, 1.5, 2, 3, 5}, {1, 2, 5}, {1, 3}};
    if (high - low < log(3.0)) {
        ul_steps steps = fabs(low) < 500.0 ? even_steps(exp(low), exp(high)) : (ul_steps){0};
        for (size_t k = 0; k < steps.count; k++)
            steps.strengths[k] = log(steps.strengths[k]);
        return steps;
    }
    for (size_t ladder = 0; high - low < 5.0 * M_LN10 && ladder < UL_COUNT(LADDERS); ladder++) {
        ul_steps steps = {0};
        for (int decade = 0; decade <= 6; decade++)
            for (size_t k = 0; k < UL_COUNT(*LADDERS) && LADDERS[ladder][k] > 0.0; k++)
                add_step(&steps, (floor(low / M_LN10) + decade) * M_LN10 + log(LADDERS[ladder][k]),
                         low, high);
        if (steps.count <= ENOUGH_STEPS)
            return steps;
    }
    const double stride = M_LN10 * fmax(1.0, ul_round_step((high - low) / M_LN10 / 5.0));
    ul_steps steps = {0};
    for (int k = 0; k < UL_MOST_STEPS; k++)
        add_step(&steps, (floor(low / stride) + k) * stride, low, high);
    return steps;
}

ul_steps ul_round_strengths(ul_side side, double low, double high) {
    const double scale = side.width * (side.is_factor ? 1.0 : side.unit);
    if (!(high > low))
        return (ul_steps){1, {low}};
    ul_steps steps = (side.is_factor ? factor_steps : even_steps)(low * scale, high * scale);
    for (size_t k = 0; k < steps.count; k++)
        steps.strengths[k] = fmin(high, fmax(low, steps.strengths[k] / scale));
    return steps;
}

void ul_describe_strength(ul_side treatment, ul_side outcome, ul_strength c, ul_text *out) {
    const ul_side sides[] = {treatment, outcome};
    for (size_t k = 0; k < UL_COUNT(sides); k++)
        ul_print(out, "%sa %s of %s %s the %s", k ? " and " : "",
                 sides[k].is_factor ? "factor" : "shift",
                 ul_side_text(sides[k], (k ? c.delta : c.gamma) / sides[k].unit, false).text,
                 sides[k].is_factor ? "on" : "in", k ? "outcome" : "treatment");
}

unlurk_status ul_check_ratios(unlurk_context *ctx, const unlurk_options *options, ul_side treatment,
                              ul_side outcome) {
    const bool of_treatment = ul_given(options, UL_OPT_TREATMENT_RATIO) && !treatment.is_factor;
    if (!of_treatment && (!ul_given(options, UL_OPT_OUTCOME_RATIO) || outcome.is_factor))
        return UNLURK_OK;
    const char *part = of_treatment ? "treatment" : "outcome";
    return UL_BAD_CALL(
        ctx,
        "--%s-ratio multiplies odds or a rate, but a confounder shifts this %s; give "
        "the shift with --c-%s",
        part, part, of_treatment ? "gamma" : "delta");
}
