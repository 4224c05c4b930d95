#include "host/core/number.h"
#include "host/platform/digits.h"
#include "host/platform/locale.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { EXACT_DIGITS = 19 };

static const double POWERS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
static const uint64_t LARGEST_EXACT = (uint64_t)1 << 53;
static const double SIGN[] = {1.0, -1.0}; /* Signs are random in data, so no branch. */

/* digits * 10^exponent, where one rounded operation on exact operands is known to give it. */
static bool scale_exactly(uint64_t digits, int64_t exponent, double *value) {
    if (llabs(exponent) > 22)
        return false;
    const double power = POWERS[llabs(exponent)];
    if (digits <= LARGEST_EXACT) {
        *value = exponent < 0 ? (double)(int64_t)digits / power : (double)(int64_t)digits * power;
        return true;
    }
    /* A wider type holds 19 digits. Rounding twice is safe unless the first lands beside a tie. */
    const long double wide =
        exponent < 0 ? (long double)digits / power : (long double)digits * power;
    *value = (double)(wide * (1.0L + 2 * LDBL_EPSILON));
    return LDBL_MANT_DIG >= 64 && *value == (double)(wide * (1.0L - 2 * LDBL_EPSILON));
}

static double convert_slowly(const char *text, size_t length, char mark) {
    char plain[UL_LONGEST_NUMBER + 1];
    if (length > UL_LONGEST_NUMBER)
        return NAN;
    for (size_t i = 0; i < length; i++)
        plain[i] = (char)(text[i] == mark ? '.' : text[i]);
    plain[length] = '\0';
    return ul_plain_strtod(plain);
}

static const char *scan_exponent(const char *at, int64_t *exponent) {
    if (*at != 'e' && *at != 'E')
        return at;
    const char *digit = at + 1 + (at[1] == '-' || at[1] == '+');
    if (!ul_is_digit(*digit))
        return at;
    int64_t size = 0;
    for (; ul_is_digit(*digit); digit++)
        size = size < 100000 ? 10 * size + (*digit - '0') : size;
    *exponent += at[1] == '-' ? -size : size;
    return digit;
}

static int64_t leading_zeros(const char *at, char mark) {
    int64_t zeros = 0;
    for (; *at == '0' || *at == mark; at++)
        zeros += *at == '0';
    return zeros;
}

/* A number that has an exponent or many digits, and whose digits end at `at`. Kept out of line, so
 * that the common case saves no registers. */
__attribute__((noinline)) static const char *finish_number(const char *text, const char *at,
                                                           char mark, uint64_t digits,
                                                           int64_t exponent, double *value) {
    const char *const first = text + (*text == '-') + (*text == '+');
    const int64_t count = at - first - (exponent < 0);
    const bool fits = count <= EXACT_DIGITS || count - leading_zeros(first, mark) <= EXACT_DIGITS;
    at = scan_exponent(at, &exponent);
    double size = 0.0;
    if (!fits || !scale_exactly(digits, exponent, &size))
        size = convert_slowly(first, (size_t)(at - first), mark);
    if (!isfinite(size))
        return NULL;
    *value = size * SIGN[*text == '-'];
    return at;
}

const char *ul_scan_number(const char *text, char mark, double *value) {
    const char *const first = text + (*text == '-') + (*text == '+');
    const bool one_digit = ul_is_digit(first[0]) && !ul_is_digit(first[1]);
    uint64_t digits = one_digit ? (uint64_t)(first[0] - '0') : 0;
    const char *at = one_digit ? first + 1 : ul_scan_digits(first, &digits);
    int64_t count = at - first, decimals = 0;
    if (*at == mark) {
        const char *const fraction = at + 1;
        at = ul_scan_digits(fraction, &digits);
        count += decimals = at - fraction;
    }
    if (count == 0)
        return NULL;
    if (count > EXACT_DIGITS || digits > LARGEST_EXACT || (*at | 0x20) == 'e')
        return finish_number(text, at, mark, digits, -decimals, value);
    *value = (double)(int64_t)digits / POWERS[decimals] * SIGN[*text == '-'];
    return at;
}

static bool parse_whole(ul_span text, char mark, double *value) {
    char ended[UL_LONGEST_NUMBER + UL_SCAN_PADDING];
    if (text.length > UL_LONGEST_NUMBER)
        return false;
    memcpy(ended, text.start, text.length);
    memset(ended + text.length, 0, UL_SCAN_PADDING);
    return ul_scan_number(ended, mark, value) == ended + text.length;
}

bool ul_parse_plain_number(ul_span text, double *value) {
    return parse_whole(text, '.', value);
}

static bool take_prefix(ul_span *text, const char *prefix) {
    const size_t length = strlen(prefix);
    if (length > text->length || memcmp(text->start, prefix, length) != 0)
        return false;
    *text = (ul_span){text->start + length, text->length - length};
    return true;
}

static bool take_suffix(ul_span *text, const char *suffix) {
    const size_t length = strlen(suffix);
    if (length > text->length || memcmp(text->start + text->length - length, suffix, length) != 0)
        return false;
    *text = ul_trim((ul_span){text->start, text->length - length});
    return true;
}

static void drop_currency(ul_span *text) {
    /* The last two are the euro and the pound in Windows-1252. */
    static const char *const SIGNS[] = {"$", "€", "£", "¥", "₹", "\x80", "\xA3"};
    for (size_t i = 0; i < sizeof SIGNS / sizeof *SIGNS; i++)
        if (take_prefix(text, SIGNS[i]) || take_suffix(text, SIGNS[i]))
            break;
    *text = ul_trim(*text);
}

static bool take_minus(ul_span *text) {
    return take_prefix(text, "-") || take_prefix(text, "−");
}

static bool take_group_separator(ul_span *text, char mark) {
    static const char *const SEPARATORS[] = {" ", "'", "’", "\xC2\xA0", "\xE2\x80\xAF", "\xA0"};
    for (size_t i = 0; i < sizeof SEPARATORS / sizeof *SEPARATORS; i++)
        if (take_prefix(text, SEPARATORS[i]))
            return true;
    return take_prefix(text, mark == '.' ? "," : ".");
}

static size_t count_digits(ul_span text) {
    size_t count = 0;
    while (count < text.length && ul_is_digit(text.start[count]))
        count++;
    return count;
}

/* Digits in groups of three, or of two before the last three as in India. */
static bool parse_grouped(ul_span text, char mark, double *value) {
    char joined[UL_LONGEST_NUMBER];
    size_t length = 0, group = count_digits(text), groups = 0;
    if (text.length > UL_LONGEST_NUMBER || group < 1 || group > 3 || *text.start == '0')
        return false;
    for (;; groups++) {
        memcpy(joined + length, text.start, group);
        length += group;
        text = (ul_span){text.start + group, text.length - group};
        if (!take_group_separator(&text, mark))
            break;
        group = count_digits(text);
        if (group != 3 && (group != 2 || mark != '.'))
            return false;
    }
    memcpy(joined + length, text.start, text.length);
    return groups > 0 && group == 3 &&
           parse_whole((ul_span){joined, length + text.length}, mark, value);
}

bool ul_parse_number(ul_span text, char mark, double *value) {
    if (parse_whole(text, mark, value))
        return true;
    const bool bracketed = take_prefix(&text, "(");
    if (bracketed && !take_suffix(&text, ")"))
        return false;
    const bool percent = take_suffix(&text, "%");
    int minuses = bracketed + take_minus(&text);
    drop_currency(&text);
    minuses += take_minus(&text);
    if (minuses > 1 || text.length == 0 || !(ul_is_digit(*text.start) || *text.start == mark))
        return false;
    if (!parse_whole(text, mark, value) && !parse_grouped(text, mark, value))
        return false;
    *value /= (percent ? 100.0 : 1.0) * (minuses ? -1.0 : 1.0);
    return true;
}

static bool names_a_month(const char *text) {
    static const char *const MONTHS[] = {"jan", "feb", "mar", "apr", "may", "jun",
                                         "jul", "aug", "sep", "oct", "nov", "dec"};
    for (size_t i = 0; i < 12; i++)
        if (ul_holds_folded(text, MONTHS[i]))
            return true;
    return false;
}

bool ul_looks_like_date(const char *text) {
    size_t numbers = 0, separators = 0;
    for (const char *at = text; *at; at++) {
        numbers += ul_is_digit(*at) && !ul_is_digit(at[1]);
        separators += strchr("-/.", *at) && at > text && ul_is_digit(at[-1]) && ul_is_digit(at[1]);
    }
    /* Two numbers alone are more often a range, like the age band 20-24. */
    return strlen(text) <= 40 &&
           ((ul_is_digit(*text) && numbers >= 3 && separators >= 2 && !strstr(text, " - ")) ||
            (numbers >= 2 && names_a_month(text)));
}

bool ul_is_detection_limit(ul_span text) {
    double number = 0.0;
    if (!take_prefix(&text, "<") && !take_prefix(&text, ">") && !take_prefix(&text, "≤") &&
        !take_prefix(&text, "≥"))
        return false;
    take_prefix(&text, "=");
    text = ul_trim(text);
    return ul_parse_number(text, '.', &number) || ul_parse_number(text, ',', &number);
}

bool ul_is_spelt_oddly(ul_span number) {
    const bool negative = take_prefix(&number, "-");
    const size_t whole = count_digits(number);
    if (whole == 0 || number.length > 15 ||
        (*number.start == '0' && (whole > 1 || (negative && number.length == 1))))
        return true;
    number = (ul_span){number.start + whole, number.length - whole};
    return number.length > 0 &&
           !(take_prefix(&number, ".") && number.length > 0 &&
             count_digits(number) == number.length && number.start[number.length - 1] != '0');
}
