#include "host/methods/bound/bias.h"

#include <float.h>

/* The first form keeps the digits of a small bias, and the second cannot overflow. */
static double ratio_bias(double g, double d) {
    const double product = tanh(0.25 * g) * tanh(0.25 * d);
    return product < 0.5
               ? 4.0 * atanh(product)
               : fmin(g, d) + 2.0 * (log1p(exp(-0.5 * (g + d))) - log1p(exp(-0.5 * fabs(g - d))));
}

double ul_bias_at(const ul_bias_rule *rule, ul_strength c) {
    const double g = rule->width * fabs(c.gamma),
                 d = rule->width * fmax(fabs(c.delta), fabs(c.delta + c.interaction));
    if (!rule->is_dose)
        return rule->is_difference ? d * tanh(0.25 * g) : ratio_bias(g, d);
    if (g == 0.0 || d == 0.0)
        return 0.0;
    if (c.interaction != 0.0) /* U's effect on the outcome then grows with the dose. */
        return INFINITY;
    const double s = rule->unit.gamma, share = g / s;
    if (rule->is_difference)
        return 0.25 * fmin(share, 2.0) * d / s;
    return share < 2.0
               ? share * tanh(0.25 * d) / fmin(s * (1.0 - 0.25 * share * share), rule->variance / s)
               : INFINITY;
}

static double bias_along(const ul_bias_rule *rule, ul_strength start, ul_strength direction,
                         double k) {
    return ul_bias_at(rule, (ul_strength){start.gamma + k * direction.gamma,
                                          start.delta + k * direction.delta, 0.0});
}

/* The bias never falls along such a line, and costs little, so this bisects to the last bit. */
double ul_multiple_for(const ul_bias_rule *rule, ul_strength start, ul_strength direction,
                       double bias) {
    if (bias_along(rule, start, direction, 0.0) >= bias)
        return 0.0;
    double low = 0.0, high = 1.0;
    while (!(bias_along(rule, start, direction, high) >= bias)) {
        low = high;
        high *= 2.0;
        if (high > sqrt(DBL_MAX))
            return NAN;
    }
    for (;;) {
        const double middle = 0.5 * (low + high);
        if (middle == low || middle == high)
            return high;
        *(bias_along(rule, start, direction, middle) >= bias ? &high : &low) = middle;
    }
}

double ul_strength_for(const ul_bias_rule *rule, double bias) {
    return ul_multiple_for(rule, (ul_strength){0}, rule->unit, bias);
}
