/* Work over MPI ranks. All ranks run the same method in step. Either each holds a shard of the
 * rows, and whatever is summed over rows is summed over the shards; or each holds all rows, and
 * takes a share of the replicates. Without MPI all of these do nothing. */
#pragma once

#include "host/core/context.h"
#include "host/core/dictionary.h"
#include "host/ranks/module.h"

void ul_sum_shards(const unlurk_context *ctx, double *values, size_t count);
void ul_max_shards(const unlurk_context *ctx, double *values, size_t count);

static inline double ul_shard_total(const unlurk_context *ctx, double value) {
    ul_sum_shards(ctx, &value, 1);
    return value;
}

static inline size_t ul_shard_count(const unlurk_context *ctx, size_t count) {
    return (size_t)ul_shard_total(ctx, (double)count);
}

/* Adds every shard's keys to each shard's dictionary, with the first place where any saw them. */
unlurk_status ul_unite_shards(unlurk_context *ctx, ul_dictionary *dictionary);

/* Replicates [begin, end) are this rank's. */
typedef struct {
    size_t begin, end;
} ul_share;

ul_share ul_own_share(const unlurk_context *ctx, size_t replicates);

/* Gives every rank the values of all replicates, where each had those of its own share. */
void ul_exchange_shares(const unlurk_context *ctx, double *values, size_t replicates);
