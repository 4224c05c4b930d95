/* Numbers as files spell them. Results are correctly rounded and ignore the caller's locale. */
#pragma once

#include "host/core/text.h"

/* Reads [sign] digits [mark digits] [exponent] and returns its end, or NULL if there is none. The
 * text must go on to some byte that is no part of a number, and be readable this far from there. */
enum { UL_SCAN_PADDING = 16 };
const char *ul_scan_number(const char *text, char mark, double *value);

/* The whole text must be such a number, with a decimal point. */
bool ul_parse_plain_number(ul_span text, double *value);

/* Also takes what spreadsheets add: thousands separators, a currency sign, a per cent sign (which
 * divides by 100), a typographic minus, and brackets for a negative amount. */
bool ul_parse_number(ul_span text, char mark, double *value);

bool ul_looks_like_date(const char *text);

/* A bound in place of a measurement, like <5 or >=0.1. */
bool ul_is_detection_limit(ul_span text);

/* Whether a number's spelling says more than its value, as 038 and 1.10 do. */
bool ul_is_spelt_oddly(ul_span number);
