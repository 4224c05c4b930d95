/* A generalised linear model by Newton's method, over the rows of all shards:
 *
 *     sum w x l'(y, x'b) = 0,        H = -sum w x x' l''(y, x'b)
 *
 * The design is made a block at a time, so columns that are derived from others take no memory. */
#pragma once

#include "host/fit/blocks.h"
#include "host/fit/schur.h"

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
} ul_glm;

static inline size_t ul_glm_size(const ul_glm *glm) {
    return glm->columns + glm->levels.count;
}

/* A model whose design is one matrix. */
ul_glm ul_glm_on(const ul_matrix *design, ul_family family, const double *y, const double *weight,
                 const double *separated);

/* The fill of a design that is one ul_matrix. */
void ul_fill_from_matrix(const void *matrix, ul_rows block, double *x);

typedef struct {
    /* To be set first: where to start, and which coefficients may move. Those of columns that
     * earlier ones span are then held too. */
    double *coefficients;
    bool *is_free;
    bool is_warm; /* The start is so near that a pilot would only spoil it. */

    bool converged;
    double *index, *score; /* by row: x'b, and w l' */
    size_t rank, *free_at;
    double *factor; /* Cholesky's, of H on the free columns, with the levels eliminated */
    ul_schur schur;
} ul_glm_fit;

/* Makes room, with every coefficient 0 and free. */
unlurk_status ul_start_glm(unlurk_context *ctx, ul_arena *arena, const ul_glm *glm,
                           ul_glm_fit *fit);

/* A model with no finite fit is no error: see `converged`. */
unlurk_status ul_fit_glm(unlurk_context *ctx, const ul_glm *glm, ul_glm_fit *fit);

/* Makes `is_free` say which columns the factor has. */
void ul_keep_factored_columns(const ul_glm *glm, ul_glm_fit *fit);

/* vector = H^-1 vector, with 0 for the coefficients that are held. */
void ul_glm_solve(const ul_glm *glm, const ul_glm_fit *fit, double *vector);

/* A block's influence on `count` functions of the coefficients, whose gradients times H^-1 are the
 * columns of `adjoints`. `x` is the block's design, and `out` has columns `lead` apart. */
void ul_glm_influence(const ul_glm *glm, const ul_glm_fit *fit, ul_rows block, const double *x,
                      const double *adjoints, size_t count, double *out, size_t lead);
