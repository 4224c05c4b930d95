#include "host/core/rounding.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static ul_digits with_decimals(double value, int decimals) {
    ul_digits digits = {"-"};
    if (!isfinite(value))
        return digits;
    if (decimals > 8 || fabs(value) >= 1e12)
        snprintf(digits.text, sizeof digits.text, "%.4g", value);
    else /* What rounds to zero gets no sign. */
        snprintf(digits.text, sizeof digits.text, "%.*f", decimals < 0 ? 0 : decimals,
                 fabs(value) * pow(10.0, decimals < 0 ? 0 : decimals) < 0.5 ? 0.0 : value);
    return digits;
}

static int magnitude(double value) {
    return isfinite(value) && value != 0.0 ? (int)floor(log10(fabs(value))) : 0;
}

ul_digits ul_rounded(double value, double scale) {
    return with_decimals(value, 3 - magnitude(isfinite(scale) ? scale : value));
}

ul_digits ul_brief(double value) {
    return with_decimals(value, value == 0.0 ? 0 : 2 - magnitude(value));
}

ul_digits ul_trimmed(double value, int decimals) {
    ul_digits digits;
    snprintf(digits.text, sizeof digits.text, "%.*f", decimals, value);
    for (char *end = strchr(digits.text, '\0') - 1; strchr(digits.text, '.') && strchr("0.", *end);)
        *end-- = '\0';
    return digits;
}

ul_digits ul_p_value(double p) {
    return p < 0.0001 ? (ul_digits){"<0.0001"} : with_decimals(p, 4);
}

ul_digits ul_percent(double share) {
    ul_digits digits = {"-"};
    if (isfinite(share))
        snprintf(digits.text, sizeof digits.text, "%.6g%%", 100.0 * share);
    return digits;
}

double ul_round_up_nicely(double value) {
    static const double STEPS[] = {1, 1.2, 1.6, 2, 2.5, 3, 4, 5, 6, 8};
    const double decade = pow(10.0, floor(log10(value)));
    for (size_t i = 0; i < sizeof STEPS / sizeof *STEPS; i++)
        if (STEPS[i] * decade >= value)
            return STEPS[i] * decade;
    return 10.0 * decade;
}

double ul_round_step(double rough) {
    const double decade = pow(10.0, floor(log10(rough))), lead = rough / decade;
    return decade * (lead < 1.5 ? 1.0 : lead < 3.2 ? 2.0 : lead < 7.0 ? 5.0 : 10.0);
}

ul_digits ul_ratio_text(double log_ratio) {
    const double decades = log_ratio / M_LN10;
    if (!(fabs(decades) >= 6.0) || isinf(decades))
        return ul_brief(exp(log_ratio));
    ul_digits digits;
    const double whole = floor(decades + log10(10.0 / 9.95));
    if (fabs(decades) < 1e9)
        snprintf(digits.text, sizeof digits.text, "%.1fe%+.0f", pow(10.0, decades - whole), whole);
    else
        snprintf(digits.text, sizeof digits.text, "10^(%.3g)", decades);
    return digits;
}

double ul_last_digit(double value) {
    enum { MOST_DECIMALS = 10 };
    double unit = 1.0;
    for (int decimals = 0; decimals < MOST_DECIMALS && fabs(remainder(value, unit)) > 1e-4 * unit;
         decimals++)
        unit /= 10.0;
    return unit;
}
