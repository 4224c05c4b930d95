/* The most that any hidden confounder can bias an ordinary coefficient. If it moves the treatment's
 * index over a range of g and the outcome's over one of d, and a dose has the residual deviation s:
 *
 *     two values, a ratio        B = 2 log[cosh((g + d) / 4) / cosh((g - d) / 4)]
 *     two values, a difference   B = d tanh(g / 4)
 *     a dose, a difference       B = min(g, 2 s) d / (4 s^2)
 *     a dose, a ratio            B = g tanh(d / 4) / min(s^2 - g^2 / 4, v),  for g < 2 s
 *
 * where v is the dose's variance as the coefficient sees it, which holds for any errors. See "The
 * bound" in docs/worst-case.md. */
#pragma once

#include "host/strength/side.h"

typedef struct {
    bool is_dose, is_difference;
    ul_strength unit; /* the sizes of the c's of strength 1: s for a dose, sigma for a difference */
    double width;     /* of U's range, which multiplies the c's to give g and d */
    double variance;  /* v; infinite if it is not known */
} ul_bias_rule;

/* Infinite where there is no bound. */
double ul_bias_at(const ul_bias_rule *rule, ul_strength c);

/* The k at which start + k direction first has this bias. NaN if there is none. */
double ul_multiple_for(const ul_bias_rule *rule, ul_strength start, ul_strength direction,
                       double bias);

/* The strength on the diagonal that first has this bias. */
double ul_strength_for(const ul_bias_rule *rule, double bias);

static inline ul_strength ul_at_strengths(const ul_bias_rule *rule, double on_treatment,
                                          double on_outcome) {
    return (ul_strength){on_treatment * rule->unit.gamma, on_outcome * rule->unit.delta, 0.0};
}

static inline ul_side ul_rule_side(const ul_bias_rule *rule, bool of_outcome) {
    return of_outcome ? (ul_side){!rule->is_difference, rule->unit.delta, rule->width}
                      : (ul_side){!rule->is_dose, rule->unit.gamma, rule->width};
}
