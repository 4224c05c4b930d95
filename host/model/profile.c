#include "host/model/profile.h"
#include "host/ranks/ranks.h"

enum { LEVELS_OF_A_FIXED_EFFECT = 64 };

/* Twice the normal's. An exponential has 9. */
static const double LONG_TAILED_KURTOSIS = 6.0;

static const double COMMON_SHARE = 0.05;

static const ul_factor *known_margin(const ul_expansion *expansion, const ul_term_profile *profiles,
                                     size_t term, size_t piece) {
    const ul_column *column = expansion->terms[term].columns[piece];
    for (size_t t = 0; t <= term; t++)
        for (size_t i = 0; i < (t < term ? profiles[t].term->count : piece); i++)
            if (expansion->terms[t].columns[i] == column)
                return &profiles[t].margins[i];
    return NULL;
}

static unlurk_status find_margin(unlurk_context *ctx, ul_arena *arena, const ul_bound_term *term,
                                 size_t piece, size_t rows, ul_factor *margin) {
    UL_SCRATCH(scratch);
    ul_factor found = term->factors[piece];
    if (found.count == 0)
        UL_TRY(ul_factor_of(ctx, &scratch, term->columns[piece], rows, UL_FEW_VALUES, UL_CASE_APART,
                            &found));
    margin->count = found.count;
    if (found.count <= UL_FEW_VALUES)
        UL_COPY(ctx, arena, margin->codes, found.codes, rows);
    return UNLURK_OK;
}

static unlurk_status check_tail(unlurk_context *ctx, const ul_bound_term *term, size_t rows,
                                bool *is_long) {
    const double all = (double)ul_shard_count(ctx, rows);
    double mean = 0.0, moments[2] = {0.0};
    UL_TEMPORARY(ctx, values, rows, double);
    ul_fill_column(&(ul_model_column){.term = term}, UL_AS_OBSERVED, rows, values);
    for (size_t i = 0; i < rows; i++)
        mean += values[i];
    mean = ul_shard_total(ctx, mean) / all;
    for (size_t i = 0; i < rows; i++) {
        const double square = (values[i] - mean) * (values[i] - mean);
        moments[0] += square;
        moments[1] += square * square;
    }
    ul_sum_shards(ctx, moments, 2);
    *is_long = all * moments[1] > LONG_TAILED_KURTOSIS * moments[0] * moments[0];
    return UNLURK_OK;
}

static bool are_all_common(const unlurk_context *ctx, const ul_factor *margin, size_t rows) {
    double counts[UL_FEW_VALUES] = {0.0}, least = INFINITY;
    for (size_t i = 0; i < rows; i++)
        counts[margin->codes[i]]++;
    ul_sum_shards(ctx, counts, margin->count);
    for (size_t level = 0; level < margin->count; level++)
        least = fmin(least, counts[level]);
    return least >= COMMON_SHARE * (double)ul_shard_count(ctx, rows);
}

unlurk_status ul_profile_terms(unlurk_context *ctx, ul_arena *arena, const ul_expansion *expansion,
                               const ul_term_profile **profiles) {
    UL_ARRAY(ctx, arena, made, expansion->term_count, ul_term_profile);
    *profiles = made;
    for (size_t t = 0; t < expansion->term_count; t++) {
        const ul_bound_term *term = &expansion->terms[t];
        const bool is_alone = term->term->count == 1;
        made[t] = (ul_term_profile){
            .term = term->term,
            .is_number = is_alone && term->factors->count == 0 && term->term->pieces->power == 1,
            .is_fixed_effect = term->term->is_fixed_effect ||
                               (is_alone && term->cells >= LEVELS_OF_A_FIXED_EFFECT)};
        UL_NEW(ctx, arena, made[t].family, expansion->term_count);
        for (size_t other = 0; other < expansion->term_count; other++) {
            made[t].family[other] = ul_divides(term, &expansion->terms[other]);
            made[t].is_in_a_product |=
                made[t].family[other] && expansion->terms[other].term->count > 1;
        }
        UL_NEW(ctx, arena, made[t].margins, term->term->count);
        for (size_t i = 0; i < term->term->count; i++) {
            const ul_factor *known = known_margin(expansion, made, t, i);
            if (known)
                made[t].margins[i] = *known;
            else
                UL_TRY(find_margin(ctx, arena, term, i, expansion->rows, &made[t].margins[i]));
        }
        made[t].has_common_levels = is_alone && term->factors->count > 0 &&
                                    made[t].margins->codes &&
                                    are_all_common(ctx, made[t].margins, expansion->rows);
        if (made[t].is_number && !made[t].margins->codes)
            UL_TRY(check_tail(ctx, term, expansion->rows, &made[t].has_long_tail));
    }
    return UNLURK_OK;
}
