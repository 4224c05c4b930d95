/* A generalised linear model, over the rows of all shards:
 *
 *     sum w x l'(y, x'b) = 0,        H = -sum w x x' l''(y, x'b)
 *
 * The design is made a block at a time, so columns that are derived from others take no memory. */
#pragma once

#include "host/fit/blocks.h"
#include "host/fit/newton.h"

typedef struct {
    ul_family family; /* A Gaussian one has sigma 1. */
    size_t rows, columns;
    /* Writes the design's rows of a block, with its columns UL_PASS_ROWS apart. Columns should be
     * of about unit size. */
    void (*fill)(const void *design, ul_rows block, double *x);
    const void *design;
    const double *y, *weight, *offset; /* The last two may be NULL. */
    const double *separated; /* NULL, or the index of each row that is held certain; else 0 */
    ul_levels levels;        /* Their coefficients follow the columns'. */
    const double *counts;    /* NULL, or how often a resample drew each row, as `weight` includes */
} ul_glm;

static inline size_t ul_glm_size(const ul_glm *glm) {
    return glm->columns + glm->levels.count;
}

/* A model whose design is one matrix. */
ul_glm ul_glm_on(const ul_matrix *design, ul_family family, const double *y, const double *weight,
                 const double *separated);

/* The fill of a design that is one ul_matrix. */
void ul_fill_from_matrix(const void *matrix, ul_rows block, double *x);

/* Makes room for a fit, which keeps each row's x'b and w l'. */
unlurk_status ul_start_glm(unlurk_context *ctx, ul_arena *arena, const ul_glm *glm, ul_fit *fit);

unlurk_status ul_fit_glm(unlurk_context *ctx, const ul_glm *glm, ul_fit *fit);

/* out = x'b for a block whose design is `x`, with its levels but no offset. */
void ul_glm_predict(const ul_glm *glm, ul_rows block, const double *x, const double *coefficients,
                    double *out);

/* A block's influence on `count` functions of the coefficients, whose gradients times H^-1 are the
 * columns of `adjoints`. `x` is the block's design, and `out` has columns `lead` apart. */
void ul_glm_influence(const ul_glm *glm, const ul_fit *fit, ul_rows block, const double *x,
                      const double *adjoints, size_t count, double *out, size_t lead);
