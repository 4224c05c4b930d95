/* Numbers rounded for reading. */
#pragma once

#include "host/core/text.h"

/* With the decimals that give `scale`, such as a standard error, about four digits. "-" for NaN. */
ul_digits ul_rounded(double value, double scale);

/* To three significant digits, with no exponent in the everyday range. */
ul_digits ul_brief(double value);

ul_digits ul_p_value(double p);
ul_digits ul_percent(double share);
