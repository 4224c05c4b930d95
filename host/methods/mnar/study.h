/* The data of a study with missing covariates, sorted for fitting. */
#pragma once

#include "host/methods/corrections/correction.h"

/* Some of the study's polynomial terms, in the order in which they are orthogonalised. */
typedef struct {
    size_t *terms, count;
} ul_mnar_list;

/* The incomplete rows that lack the same covariates. */
typedef struct {
    const char *lacks;    /* 0 or 1, by covariate column */
    const char **missing; /* the labels of those terms */
    size_t missing_count;
    size_t first[2], rows[2];       /* by arm */
    ul_mnar_list with_y, without_y; /* the terms that such a row has */
} ul_mnar_pattern;

/* The rows are the complete ones of arm 0, those of arm 1, and then each pattern's likewise. */
typedef struct {
    size_t rows, complete[2];
    uint32_t *place; /* of each row in the file, among those used */
    double *y, *treated;
    ul_mnar_pattern *patterns;
    size_t pattern_count;

    /* Every term that is needed, with 0 for a missing value. The first `x_terms` are those without
     * the outcome, and start with 1 and the covariate columns. */
    ul_matrix terms;
    size_t x_terms, covariates, degree;

    const char *outcome, *treatment, *arms[2]; /* names, for messages */
    bool binary, low_rank;
    double trim;
} ul_mnar_study;

static inline size_t ul_mnar_complete(const ul_mnar_study *study) {
    return study->complete[0] + study->complete[1];
}

/* The first complete row of an arm. */
static inline size_t ul_mnar_start(const ul_mnar_study *study, size_t arm) {
    return arm ? study->complete[0] : 0;
}

static inline ul_matrix ul_mnar_arm_terms(const ul_mnar_study *study, size_t arm) {
    return ul_some_rows(&study->terms, ul_mnar_start(study, arm), study->complete[arm]);
}
