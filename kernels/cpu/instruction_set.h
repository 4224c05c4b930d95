/* The part of the cpu back end that is compiled once for each instruction set. */
#pragma once

#include "kernels/backend.h"
#include "kernels/panel.h"

/* Rows handled at a time: few enough for their scores to stay in the first-level cache. */
enum { UL_BLOCK_ROWS = 256 };

typedef struct {
    size_t rows; /* a multiple of UL_ROW_PADDING */
    _Alignas(64) double outcome_index[UL_BLOCK_ROWS];
    double treatment_index[UL_BLOCK_ROWS], z[UL_BLOCK_ROWS], y[UL_BLOCK_ROWS],
        weight[UL_BLOCK_ROWS];
    double value[UL_MAX_PARAMETERS][UL_BLOCK_ROWS];
    double slope[UL_MAX_PARAMETERS][UL_MAX_PARAMETERS][UL_BLOCK_ROWS];
} ul_block;

/* One thread's memory for the general route, with the interpolants of its current problem. */
typedef struct ul_general_work ul_general_work;

/* A problem as one thread works through it. */
typedef struct {
    const ul_sample *sample;
    const double *theta;
    const uint32_t *picks; /* per unit in a bootstrap replicate, or NULL */
    ul_row_model model;
    ul_want want;
    ul_general_work *general;
    bool interpolate, wants_histogram;
} ul_task;

typedef struct {
    const char *name;
    int lanes; /* doubles in a vector */
    bool (*supported)(void);

    ul_general_work *(*create_work)(size_t max_points);
    void (*free_work)(ul_general_work *work);
    /* Drops the interpolants, before a new problem. */
    void (*forget)(ul_general_work *work);

    /* Fills the block with the weighted scores of the rows from `first` towards `end`; the
     * likelihood goes to value[0]. */
    void (*score_block)(const ul_task *task, size_t first, size_t end, ul_block *block);
    /* The kernel for two binary parts alone, from the block's indexes to its unweighted scores. */
    void (*binary_kernel)(const ul_row_model *model, bool slopes, ul_block *block);
    /* Adds a block to the sums. Of each index-by-index part of the Jacobian it fills the lower
     * triangle only. */
    void (*add_block)(const ul_task *task, size_t first, const ul_block *block, ul_sums *sums);
    /* direction . score for each row of a block. */
    void (*project_block)(const ul_task *task, size_t first, const ul_block *block,
                          const double *direction, double *influence);

    /* The rest serve the ordinary fits. Their rows are padded, and columns are UL_BLOCK_ROWS apart.
     * This turns each index into w l', and each weight w into the root of -w l''. */
    void (*glm_rows)(ul_family family, size_t rows, const double *y, double *slope, double *root);
    /* score += x' slope, and then x = diag(root) x. */
    void (*score_and_scale)(double *x, size_t columns, size_t rows, const double *slope,
                            const double *root, double *score);
    /* out += x' x, in the upper triangle. */
    void (*add_squares)(const double *x, size_t columns, size_t rows, double *out);
} ul_instruction_set;

/* The cpu back end's `tuning`. */
typedef struct {
    const ul_instruction_set *instruction_set; /* NULL for the best that the machine has */
    ul_interpolation interpolation;
} ul_cpu_tuning;

/* Those built into the library, best first, then NULL. */
extern const ul_instruction_set *const ul_instruction_sets[];

const ul_instruction_set *ul_best_instruction_set(void);
