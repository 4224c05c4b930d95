#include "host/core/rounding.h"

#include <math.h>
#include <stdio.h>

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

ul_digits ul_p_value(double p) {
    return p < 0.0001 ? (ul_digits){"<0.0001"} : with_decimals(p, 4);
}

ul_digits ul_percent(double share) {
    ul_digits digits = {"-"};
    if (isfinite(share))
        snprintf(digits.text, sizeof digits.text, "%.6g%%", 100.0 * share);
    return digits;
}
