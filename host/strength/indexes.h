/* The fitted indexes on which one dataset's benchmarks are measured. */
#pragma once

#include "host/strength/fitted_index.h"
#include "host/study/study.h"

/* An index, and the rows that it is measured on. */
typedef struct {
    const ul_population *of;
    ul_fitted_index index; /* with no coefficients if there is no such fit */
} ul_index_fit;

typedef struct {
    ul_index_fit outcome, treatment;
    ul_index_fit without_treatment; /* the outcome's, for the worst case */
    ul_index_fit unweighted;        /* the treatment's, if there are weights */
    const double *unweighted_here;  /* that index in the basis of the others */
} ul_indexes;

/* For the worst case they are in odds, and among those at risk. */
unlurk_status ul_find_indexes(ul_study *study, ul_arena *arena, size_t dataset, bool for_worst_case,
                              ul_indexes *made);
