/* Threaded passes over blocks of rows, whose sums do not depend on the number of threads. */
#pragma once

#include "host/model/matrix.h"

enum { UL_PASS_ROWS = 256 };

typedef struct {
    size_t first, rows;
    double *work; /* the thread's own */
    double *sums; /* to add to */
} ul_rows;

typedef struct {
    size_t rows;
    size_t sums, work; /* how many numbers of each */
    void (*visit)(const void *task, ul_rows block);
    const void *task;
} ul_pass;

unlurk_status ul_run_pass(unlurk_context *ctx, ul_pass pass, double *sums);

/* A pass in which a thread's work goes to `follow` after at most UL_MOST_FOLLOWED_ROWS: from one
 * thread at a time, and in the order of the rows. The work starts as zeros. */
enum { UL_MOST_FOLLOWED_ROWS = 32 * UL_PASS_ROWS };
unlurk_status ul_run_followed_pass(unlurk_context *ctx, ul_pass pass,
                                   void (*follow)(const void *task, double *work), double *sums);

/* Within a block: out += left' diag(weight) right, where `out` has `lead` rows. `weight` starts at
 * the block, and the matrices at row 0. Takes UL_PASS_ROWS of work for each column of `right`. */
void ul_add_products(ul_rows block, const ul_matrix *left, const double *weight,
                     const ul_matrix *right, double *out, size_t lead);

/* Within a block: out += x' weight. */
void ul_add_sums(ul_rows block, const ul_matrix *x, const double *weight, double *out);

/* Within a block: out = x coefficients, with `outputs` columns that are `lead` apart. */
void ul_predict_block(ul_rows block, const ul_matrix *x, const double *coefficients, size_t outputs,
                      double *out, size_t lead);

/* out = x coefficients, with `outputs` columns of x's length. */
void ul_predict(const unlurk_context *ctx, const ul_matrix *x, const double *coefficients,
                size_t outputs, double *out);
