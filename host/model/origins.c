/* Far from 0, a column's powers and products are collinear to rounding. If a model has, with each
 * term in a variable, the term of one degree less, then it spans the same from any origin, and that
 * variable can be centred first. So can all those of a term that has all its lower terms. */
#include "host/model/expand.h"
#include "host/ranks/ranks.h"

static bool is_same_variable(const ul_bound_term *a, size_t i, const ul_bound_term *b, size_t j) {
    return a->columns[i] == b->columns[j] && a->term->pieces[i].log == b->term->pieces[j].log &&
           a->factors[i].count == b->factors[j].count;
}

/* A term's degree in the variable of piece `i` of another. */
static int degree_in(const ul_bound_term *term, const ul_bound_term *of, size_t i) {
    int degree = 0;
    for (size_t j = 0; j < term->term->count; j++)
        degree += is_same_variable(term, j, of, i) ? term->term->pieces[j].power : 0;
    return degree;
}

static int degree_of(const ul_bound_term *term) {
    int degree = 0;
    for (size_t i = 0; i < term->term->count; i++)
        degree += term->term->pieces[i].power;
    return degree;
}

bool ul_divides(const ul_bound_term *lower, const ul_bound_term *term) {
    for (size_t i = 0; i < lower->term->count; i++)
        if (degree_in(lower, lower, i) > degree_in(term, lower, i))
            return false;
    return true;
}

/* Whether a term has the one of a degree less in a piece's variable; or all the lower ones. */
static bool has_lower(const ul_expansion *expansion, const ul_bound_term *term, size_t i,
                      bool all) {
    if (degree_of(term) == 1)
        return expansion->intercept || expansion->most_levels > 0;
    for (const ul_bound_term *other = expansion->terms;
         other < expansion->terms + expansion->term_count; other++) {
        bool has = degree_of(other) + 1 == degree_of(term) && ul_divides(other, term) &&
                   degree_in(other, term, i) < degree_in(term, term, i);
        for (size_t j = 0; has && all && j < other->term->count; j++)
            has = other->factors[j].count > 0 || has_lower(expansion, other, j, true);
        if (has)
            return true;
    }
    return false;
}

static bool has_free_origin(const ul_expansion *expansion, const ul_bound_term *of, size_t i) {
    for (const ul_bound_term *term = expansion->terms;
         term < expansion->terms + expansion->term_count; term++)
        for (size_t j = 0; j < term->term->count; j++)
            if (is_same_variable(term, j, of, i) && !has_lower(expansion, term, j, false))
                return false;
    return true;
}

/* The mean of those that are not missing, or 0 if that is within the range already. */
static double origin_of(const unlurk_context *ctx, const double *values, size_t rows, bool is_log) {
    double sums[4] = {0.0};
    for (size_t row = 0; row < rows; row++) {
        const double value = is_log ? log(values[row]) : values[row];
        sums[0] += isnan(value) ? 0.0 : value;
        sums[1] += value > 0.0;
        sums[2] += value < 0.0;
        sums[3] += !isnan(value);
    }
    ul_sum_shards(ctx, sums, UL_COUNT(sums));
    return fmax(sums[1], sums[2]) == sums[3] ? sums[0] / sums[3] : 0.0;
}

void ul_centre_terms(const unlurk_context *ctx, ul_expansion *expansion) {
    for (ul_bound_term *term = expansion->terms; term < expansion->terms + expansion->term_count;
         term++) {

        bool is_complete = true;
        for (size_t i = 0; i < term->term->count; i++)
            is_complete &= term->factors[i].count > 0 || has_lower(expansion, term, i, true);
        for (size_t i = 0; degree_of(term) > 1 && i < term->term->count; i++) {
            if (term->factors[i].count > 0 || !(is_complete || has_free_origin(expansion, term, i)))
                continue;
            term->origins[i] = origin_of(ctx, term->columns[i]->values, expansion->rows,
                                         term->term->pieces[i].log);
            term->is_centred |= term->origins[i] != 0.0;
        }
    }
}
