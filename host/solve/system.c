#include "host/solve/system.h"

#include "host/core/generator.h"
#include "host/platform/absolute_sum.h"
#include "host/ranks/ranks.h"

static unlurk_status take_rows(unlurk_context *ctx, ul_arena *arena, const ul_sample *whole,
                               const uint32_t *rows, const ul_sample *part, size_t columns,
                               const double **values) {
    if (!*values)
        return UNLURK_OK;
    double *taken = NULL;
    UL_KEEP(ctx, taken, ul_allocate_aligned(arena, part->stride * columns));
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < part->rows; i++)
            taken[j * part->stride + i] = (*values)[j * whole->stride + rows[i]];
    *values = taken;
    return UNLURK_OK;
}

static unlurk_status system_of_rows(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                                    const uint32_t *rows, size_t count, ul_system *made) {
    const ul_sample *whole = &system->sample;
    *made = *system;
    ul_sample *part = &made->sample;
    part->rows = part->units = count;
    part->stride = ul_round_up(count, UL_ROW_PADDING);
    part->unit = part->unit_start = NULL;
    part->strata = (ul_strata){0};
    made->variance = ul_independent_rows(count, NULL);
    UL_TRY(take_rows(ctx, arena, whole, rows, part, whole->columns - whole->levels, &part->x));
    for (size_t j = 0; j < UL_ROW_COLUMN_COUNT; j++)
        UL_TRY(take_rows(ctx, arena, whole, rows, part, 1, ul_row_field(part, j)));
    UL_COPY(ctx, arena, made->ordinary, system->ordinary, ul_theta_size(whole));
    return UNLURK_OK;
}

unlurk_status ul_subsample(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                           size_t count, ul_system *subsample) {
    const size_t all = system->sample.rows;
    ul_generator random = {.stream = UL_STREAM_SUBSAMPLE};
    UL_TEMPORARY(ctx, rows, count, uint32_t);
    /* One row at random from each stretch, since files are often sorted or periodic. */
    for (size_t i = 0; i < count; i++) {
        const size_t start = i * all / count, stretch = (i + 1) * all / count - start;
        rows[i] = (uint32_t)(start + ul_pick(&random, stretch));
    }
    return system_of_rows(ctx, arena, system, rows, count, subsample);
}

/* All that a row has but its weight, which merging adds up. */
static ul_span key_of(const ul_sample *sample, size_t row, double *key) {
    size_t count = 0;
    for (size_t j = 0; j < sample->columns; j++)
        key[count++] = sample->x[j * sample->stride + row];
    for (size_t j = 0; j < UL_ROW_COLUMN_COUNT; j++)
        if (j != UL_ROW_WEIGHT && ul_row_column(sample, j))
            key[count++] = ul_row_column(sample, j)[row];
    return (ul_span){(const char *)key, count * sizeof *key};
}

unlurk_status ul_merge_rows(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                            ul_system *merged, bool *worthwhile) {
    const ul_sample *whole = &system->sample;
    /* Past a few thousand a sketch does as well, and the search should not cost a pass. */
    const size_t most = ul_smaller(whole->rows / 2, ctx->thresholds.merged_rows);
    UL_DICTIONARY(distinct);
    UL_TEMPORARY(ctx, key, whole->columns + UL_ROW_COLUMN_COUNT, double);
    UL_TEMPORARY(ctx, weight, most, double);
    UL_TEMPORARY(ctx, rows, most, uint32_t);
    *worthwhile = false;
    for (uint32_t i = 0; i < whole->rows; i++) {
        const int64_t number = ul_dictionary_add(&distinct, key_of(whole, i, key), i);
        if (number < 0)
            return UL_NO_MEMORY(ctx);
        if (distinct.count > most)
            return UNLURK_OK;
        rows[number] = i;
        weight[number] += whole->weight[i];
    }
    UL_TRY(system_of_rows(ctx, arena, system, rows, distinct.count, merged));
    memcpy((double *)merged->sample.weight, weight, distinct.count * sizeof *weight);
    *worthwhile = true;
    return UNLURK_OK;
}

unlurk_status ul_view_for(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                          const ul_variance_term *term, ul_sample *view) {
    const size_t count = system->sample.rows;
    ul_system viewed = *system;
    double *weight = NULL;
    if (term->factors) {
        UL_KEEP(ctx, weight, ul_allocate_aligned(arena, system->sample.stride));
        for (size_t i = 0; i < count; i++)
            weight[i] = system->sample.weight[i] * term->factors[i];
        viewed.sample.weight = weight;
    }
    if (term->order) {
        const ul_system unordered = viewed;
        UL_TRY(system_of_rows(ctx, arena, &unordered, term->order, count, &viewed));
    }
    *view = viewed.sample;
    view->units = term->units.count;
    view->unit = term->units.of_row;
    view->unit_start = term->units.start;
    return UNLURK_OK;
}

/* The root of a column's fourth moment: 1.7 if it is normal, and for an indicator its one value. */
unlurk_status ul_measure_peaks(unlurk_context *ctx, ul_arena *arena, ul_system *system) {
    const ul_sample *sample = &system->sample;
    const size_t dense = sample->columns - sample->levels;
    const double total = ul_shard_total(ctx, ul_absolute_sum(sample->weight, sample->rows));
    UL_ARRAY(ctx, arena, peaks, sample->columns, double);
#pragma omp parallel for num_threads(ul_threads_for_rows(ctx, sample->rows))
    for (size_t j = 0; j < dense; j++) {
        const double *column = sample->x + j * sample->stride;
        double sum = 0.0;
        for (size_t i = 0; i < sample->rows; i++)
            sum += sample->weight[i] * (column[i] * column[i]) * (column[i] * column[i]);
        peaks[j] = sum;
    }
    ul_sum_shards(ctx, peaks, dense);
    for (size_t j = 0; j < sample->columns; j++)
        peaks[j] = j < dense ? sqrt(peaks[j] / total) : system->level_scale[j - dense];
    system->peaks = peaks;
    return UNLURK_OK;
}

double ul_largest_local_move(const ul_system *system, const double *change) {
    const size_t p = system->sample.columns, of_treatment = ul_theta_offset(p, UL_TREATMENT_INDEX);
    double largest = 0.0;
    for (size_t j = 0; j < p; j++)
        largest =
            fmax(largest, system->peaks[j] * fmax(fabs(change[j]), fabs(change[of_treatment + j])));
    return largest;
}
