/* How the rows were sampled: in clusters, one or two ways; within strata; or many to a row. */
#pragma once

#include "host/model/factor.h"
#include "host/model/terms.h"

/* The parts of the formula in inference/variance.h. */
typedef struct {
    size_t count;
    const uint32_t *of_row, *start; /* NULL if each row is its own */
} ul_units;

typedef struct {
    double scale;
    const double *factors; /* by row, or NULL for 1 */
    const uint32_t *order; /* the rows in the order that makes its units adjacent, or NULL */
    ul_units units;
} ul_variance_term;

enum { UL_MOST_VARIANCE_TERMS = 3 };

/* Three terms are two-way clusters: each way, less their crossing. */
typedef struct {
    ul_variance_term terms[UL_MOST_VARIANCE_TERMS];
    size_t count;
    const double *counts; /* NULL, or by unit how often a resample drew it, which is not squared */
    double df;            /* of its intervals; infinite for normal ones */
} ul_variance_plan;

typedef struct {
    const unlurk_options *options;
    const char *clusters[2], *strata; /* columns; any may be NULL */
    size_t sizes;                     /* the place of the column of the strata's sizes */

    /* Once the rows are in order. */
    ul_units units; /* that a bootstrap draws */
    ul_strata within;
    size_t cluster_counts[2], stratum_count; /* over all shards */
    ul_variance_plan plan;
} ul_sampling;

/* The groups that a named column makes of this rank's rows. */
unlurk_status ul_groups_in(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                           const ul_table *table, const char *name, ul_factor *factor);

unlurk_status ul_want_sampling(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                               ul_wanted *wanted);

/* A table that is part of a survey may bring its strata's sizes, as the whole has them. */
#define UL_SIZES_COLUMN "(stratum size)"

/* To be called before any row is dropped, since a stratum's clusters count even if they lose all
 * their rows. It may add a column. */
unlurk_status ul_begin_sampling(unlurk_context *ctx, ul_arena *scratch,
                                const unlurk_options *options, const char *cluster, ul_table *table,
                                ul_sampling *sampling);

/* If a term is a factor with very many levels, puts the rows of each level together. */
unlurk_status ul_gather_levels(unlurk_context *ctx, ul_arena *arena, const ul_terms *terms,
                               ul_table *table);

/* Sorts the table's rows into `scratch`, and makes the rest in `arena`. */
unlurk_status ul_finish_sampling(unlurk_context *ctx, ul_arena *scratch, ul_arena *arena,
                                 ul_table *table, ul_sampling *sampling);
