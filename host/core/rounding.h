/* Numbers rounded for reading. */
#pragma once

#include "host/core/text.h"

/* With the decimals that give `scale`, such as a standard error, about four digits. "-" for NaN. */
ul_digits ul_rounded(double value, double scale);

/* To three significant digits, with no exponent in the everyday range. */
ul_digits ul_brief(double value);

/* To at most so many decimals, with no zeros at their end. */
ul_digits ul_trimmed(double value, int decimals);

ul_digits ul_p_value(double p);
ul_digits ul_percent(double share);

/* The exponential, briefly, however large or small it is. */
ul_digits ul_ratio_text(double log_ratio);

/* A round number, such as suits the end of an axis, of at least a positive value. */
double ul_round_up_nicely(double value);

/* The nearest of 1, 2 and 5 times a power of ten. */
double ul_round_step(double rough);

/* The place of a number's last decimal, such as 0.01, or 1 if it is whole. */
double ul_last_digit(double value);
