/* A back end: the table of functions through which solvers and methods reach the rows. */
#pragma once

#include "kernels/problem.h"
#include "unlurk/unlurk.h"

enum { UL_BACKEND_ERROR_SIZE = 256 };

typedef enum { UL_WANT_SCORE, UL_WANT_JACOBIAN, UL_WANT_LIKELIHOOD } ul_want;

/* Takes the weighted terms of some rows: a column for each of the d scores and, for a Jacobian, for
 * each derivative, that of score i by parameter j being column d + i d + j. */
typedef struct {
    void (*take)(void *taker, size_t first, size_t rows, const double *terms, size_t stride);
    void *taker;
} ul_row_sink;

/* Where the sums over one problem's rows go. A row that cannot be computed makes them NaN. */
typedef struct {
    double *score;         /* unless the likelihood is wanted */
    double *jacobian;      /* UL_WANT_JACOBIAN: d score[i] / d theta[j] at i + j * size */
    double log_likelihood; /* UL_WANT_LIKELIHOOD: up to a constant of the data */
    ul_row_sink rows; /* With levels it is given all rows, in order and by one thread at a time. */
} ul_sums;

typedef struct {
    size_t sample;
    uint64_t number; /* With the seed, this alone decides the draw. */
} ul_replicate;

/* Problems and replicates, all of one sample. */
typedef struct {
    const ul_problem *problems;
    const double *const *directions;
    size_t count;
    uint64_t seed;
    const ul_replicate *replicates;
    size_t replicate_count;
} ul_first_order;

/* A normal vector with covariance factor * factor'. */
typedef struct {
    size_t points, rank;
    const double *factor; /* points x rank, column-major */
} ul_normal_law;

/* Everything here is borrowed until close(). */
typedef struct {
    const ul_sample *samples; /* all of the same two families */
    size_t sample_count;
    size_t max_points; /* of any law that will be asked about */
    ul_thresholds thresholds;
    int threads;
    const int *team;                 /* NULL, or how many of them to use at the moment */
    bool (*cancelled)(void *caller); /* Only the calling thread may ask. */
    void *caller;
    const void *tuning; /* NULL, or the back end's own settings, for tests and benchmarks */
    char *error;        /* UL_BACKEND_ERROR_SIZE bytes for the cause of a failure */
} ul_backend_config;

typedef struct {
    const char *name;
    /* The most problems that it likes in a call, and rows times problems; or 0 for the usual. */
    size_t batch_problems, batch_rows;

    /* Takes the data. `*state` is to be closed even after a failure. */
    unlurk_status (*open)(const ul_backend_config *config, void **state);
    void (*close)(void *state);

    unlurk_status (*sums)(void *state, const ul_problem *problems, size_t count, ul_want want,
                          ul_sums *sums);

    /* With phi[i] the sum over a unit's rows of directions[i] . score: the sum over units of
     * phi[i]^2, or if `crossed` the count x count matrix of phi[i] phi[j], for which the problems
     * must share a sample. */
    unlurk_status (*influence)(void *state, const ul_problem *problems, size_t count,
                               const double *const *directions, bool crossed, double *products);

    /* For each replicate a column of the problems' sums over units of (picks - 1) phi. The slots of
     * resample() are lost. */
    unlurk_status (*first_order)(void *state, const ul_first_order *job, double *moves);

    /* Draws units with replacement, one slot for each replicate, in place of the earlier slots. */
    unlurk_status (*resample)(void *state, uint64_t seed, const ul_replicate *replicates,
                              size_t count);

    /* The largest absolute coordinate of each of `draws` normal vectors. */
    unlurk_status (*draw_maxima)(void *state, uint64_t seed, const ul_normal_law *law, size_t draws,
                                 double *maxima);
} ul_backend;

extern const ul_backend ul_cpu_backend, ul_reference_backend;

/* Whether problems differ only in their resamples, so that each row need be scored only once. */
static inline bool ul_share_theta(const ul_problem *problems, size_t count) {
    const ul_problem *a = problems;
    for (const ul_problem *b = problems; b < problems + count; b++)
        if (!b->resample || b->theta != a->theta || b->sample != a->sample || b->law != a->law ||
            b->c.gamma != a->c.gamma || b->c.delta != a->c.delta ||
            b->c.interaction != a->c.interaction)
            return false;
    return count > 1;
}

static inline size_t ul_largest_theta(const ul_backend_config *config) {
    size_t largest = 1;
    for (size_t i = 0; i < config->sample_count; i++)
        largest = ul_larger(largest, ul_theta_size(&config->samples[i]));
    return largest;
}

static inline size_t ul_most_units(const ul_backend_config *config) {
    size_t most = 1;
    for (size_t i = 0; i < config->sample_count; i++)
        most = ul_larger(most, config->samples[i].units);
    return most;
}

static inline size_t ul_most_levels(const ul_backend_config *config) {
    size_t most = 0;
    for (size_t i = 0; i < config->sample_count; i++)
        most = ul_larger(most, config->samples[i].levels);
    return most;
}
