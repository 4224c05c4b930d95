#include "host/solve/levels.h"

size_t ul_place_in_theta(const ul_sample *sample, size_t k) {
    const size_t p = sample->columns - sample->levels, dense = ul_dense_size(sample);
    if (k < dense)
        return k + (k >= p ? sample->levels : 0) + (k > 2 * p ? sample->levels : 0);
    const size_t level = k - dense;
    return level < sample->levels
               ? p + level
               : ul_theta_offset(sample->columns, UL_TREATMENT_INDEX) + p + level - sample->levels;
}

static double unit_of(const ul_system *system, size_t k) {
    const size_t dense = ul_dense_size(&system->sample), levels = system->sample.levels;
    return k < dense ? 1.0 : system->level_scale[k - dense - (k - dense < levels ? 0 : levels)];
}

unlurk_status ul_for_backend(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                             const double **vector) {
    const size_t size = ul_theta_size(&system->sample);
    if (system->sample.levels == 0)
        return UNLURK_OK;
    UL_ARRAY(ctx, arena, arranged, size, double);
    for (size_t k = 0; k < size; k++)
        arranged[k] = (*vector)[ul_place_in_theta(&system->sample, k)] * unit_of(system, k);
    *vector = arranged;
    return UNLURK_OK;
}

typedef struct {
    const ul_sample *sample;
    double *scores, *records; /* by level; the latter NULL for a score alone */
} level_sums;

static void take_rows(void *taker, size_t first, size_t rows, const double *terms, size_t stride) {
    enum { AHEAD = 8, LINE = 8 };
    const level_sums *self = taker;
    const ul_sample *sample = self->sample;
    const size_t d = (size_t)ul_row_parameters(sample), p = sample->columns - sample->levels,
                 size = ul_record_size(sample);
    const double *level = sample->level + first;
    /* A back end that has failed may start again. */
    if (first == 0)
        memset(self->scores, 0, 2 * sample->levels * sizeof *self->scores);
    if (first == 0 && self->records)
        memset(self->records, 0, sample->levels * size * sizeof *self->records);
    for (size_t i = 0; i < rows; i++) {
        self->scores[(int32_t)level[i]] += terms[UL_OUTCOME_INDEX * stride + i];
        self->scores[sample->levels + (size_t)(int32_t)level[i]] +=
            terms[UL_TREATMENT_INDEX * stride + i];
    }
    for (size_t i = 0; self->records && i < rows; i++) {
        double *restrict record = self->records + (size_t)(int32_t)level[i] * size, parts[4];
        for (size_t k = 0; i + AHEAD < rows && k < size; k += LINE)
            __builtin_prefetch(self->records + (size_t)(int32_t)level[i + AHEAD] * size + k, 1);
        for (size_t k = 0; k < d * d; k++)
            record[k] += terms[(d + k) * stride + i];
        for (size_t part = 0; part < 4; part++)
            parts[part] = terms[(d + (part / 2 * d + part % 2) * UL_TREATMENT_INDEX) * stride + i];
        for (size_t j = 0; j < p; j++)
            for (size_t part = 0; part < 4; part++)
                record[d * d + 4 * j + part] +=
                    parts[part] * sample->x[j * sample->stride + first + i];
    }
}

unlurk_status ul_begin_sums(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                            ul_want want, const ul_sums *wanted, ul_sums *dense) {
    const ul_sample *sample = &system->sample;
    const size_t size = ul_dense_size(sample);
    *dense = *wanted;
    if (sample->levels == 0 || want == UL_WANT_LIKELIHOOD)
        return UNLURK_OK;
    UL_NEW(ctx, arena, dense->score, ul_theta_size(sample));
    UL_ARRAY(ctx, arena, taker, 1, level_sums);
    *taker = (level_sums){sample, dense->score + size, NULL};
    if (want == UL_WANT_JACOBIAN)
        taker->records = wanted->jacobian + size * size;
    dense->rows = (ul_row_sink){take_rows, taker};
    return UNLURK_OK;
}

void ul_finish_sums(const ul_system *system, ul_want want, const ul_sums *dense, ul_sums *wanted) {
    wanted->log_likelihood = dense->log_likelihood;
    for (size_t k = 0; want != UL_WANT_LIKELIHOOD && system->sample.levels > 0 &&
                       k < ul_theta_size(&system->sample);
         k++)
        wanted->score[ul_place_in_theta(&system->sample, k)] = dense->score[k] * unit_of(system, k);
}
