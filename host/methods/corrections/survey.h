/* The rows that a correction uses, and how they were sampled: weights, clusters and strata. */
#pragma once

#include "host/core/method.h"
#include "host/study/sampling.h"

/* The rows of a second file follow those of the first. Equal labels in the two are one cluster, or
 * one stratum. */
typedef struct {
    size_t rows[2], dropped;
    bool is_given;  /* There are weights, clusters or strata. */
    double *weight; /* with mean 1 in each file, or NULL */
    /* The rows are not sorted. Its plan has their order, and its units have no starts. */
    ul_sampling sampling;
    size_t fewest_units; /* in either file: clusters, or else rows */
} ul_survey;

static inline size_t ul_survey_rows(const ul_survey *survey) {
    return survey->rows[0] + survey->rows[1];
}

/* Of rows that were drawn one by one. */
ul_survey ul_plain_survey(size_t first, size_t second);

/* Reads the wanted columns of file `index`, and those of the survey. */
unlurk_status ul_load_surveyed(unlurk_context *ctx, ul_arena *arena, const ul_request *request,
                               size_t index, const ul_wanted *wanted, ul_table *loaded);

/* Leaves of `count` loaded tables their `wanted` columns and usable rows. */
unlurk_status ul_read_survey(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                             const ul_wanted *wanted, ul_table *tables, size_t count,
                             ul_survey *survey);

/* Turns the counts of a resample into its weights. Fails if it has no row of some file. */
unlurk_status ul_weigh_resample(unlurk_context *ctx, const ul_survey *survey, const double *counts,
                                double *weight);

void ul_put_survey(unlurk_context *ctx, const unlurk_options *options, const ul_survey *survey,
                   json_t *result);
