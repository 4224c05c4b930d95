/* Numbers that stand for a missing value. */
#pragma once

#include "host/table/table.h"

/* Whether a cell is a code that --na names. It may have been stored as a float. */
static inline bool ul_is_code(double cell, double code) {
    return cell == code || (fabs(code) < 1e38 && cell == (double)(float)code) ||
           (code != floor(code) && fabs(cell - code) <= 6e-8 * fabs(code));
}

/* Warns of what looks like such a code in a column of numbers. */
void ul_warn_of_codes(unlurk_context *ctx, const ul_table *table, const ul_column *column);
