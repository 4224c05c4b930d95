/* Between a system whose last columns are levels, and a back end, which sums over its dense columns
 * alone. The levels' parts of the sums are made here, from the rows' terms. */
#pragma once

#include "host/solve/system.h"

/* The sample as a back end has it. */
static inline ul_sample ul_dense_sample(ul_sample sample) {
    sample.columns -= sample.levels;
    return sample;
}

/* A Jacobian is that of the dense coefficients, and then a record for each level: the sums over its
 * rows of each of the d x d derivatives, and of the four index-by-index ones times x. */
static inline size_t ul_record_size(const ul_sample *sample) {
    const size_t d = (size_t)ul_row_parameters(sample);
    return d * d + 4 * (sample->columns - sample->levels);
}

static inline size_t ul_dense_size(const ul_sample *sample) {
    return ul_theta_size(sample) - 2 * sample->levels;
}

static inline size_t ul_jacobian_size(const ul_sample *sample) {
    return ul_dense_size(sample) * ul_dense_size(sample) + sample->levels * ul_record_size(sample);
}

/* Where in theta the k-th number of a back end's order belongs: the dense ones, then the levels'.
 */
size_t ul_place_in_theta(const ul_sample *sample, size_t k);

/* A theta or a direction in a back end's order and units. Without levels it is left as it is. */
unlurk_status ul_for_backend(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                             const double **vector);

/* Sums as a back end takes them, and the way back. */
unlurk_status ul_begin_sums(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                            ul_want want, const ul_sums *wanted, ul_sums *dense);
void ul_finish_sums(const ul_system *system, ul_want want, const ul_sums *dense, ul_sums *wanted);
