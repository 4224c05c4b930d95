/* The strength of the instrument, and the overlap of the two files. */
#pragma once

#include "host/methods/tsiv/inference.h"

enum { UL_TSIV_BINS = 25 };

/* By pi, each row's fitted chance of being in the primary file. NaN if that has no fit. */
typedef struct {
    double least, greatest;
    double effective[2]; /* rows, of the primary and the auxiliary file */
    double thin_share, ratio, p_value;
} ul_tsiv_overlap;

/* How many rows of each file have pi in each of some equal bins. */
typedef struct {
    double low, width;
    size_t counts[UL_TSIV_BINS][2];
} ul_tsiv_histogram;

typedef struct {
    double first_stage_f;
    ul_tsiv_overlap overlap;
    ul_tsiv_histogram histogram;
} ul_tsiv_diagnostics;

/* Also gives checks and warnings. `sets` has one for each of the correction's entries. */
unlurk_status ul_tsiv_diagnose(ul_correction *correction, ul_tsiv_sample *sample,
                               const ul_tsiv_robust_set *sets, ul_tsiv_diagnostics *found);

/* Adds "diagnostics" and "overlap". */
void ul_tsiv_put_diagnostics(unlurk_context *ctx, const ul_tsiv_study *study,
                             const ul_tsiv_diagnostics *found, json_t *result);
