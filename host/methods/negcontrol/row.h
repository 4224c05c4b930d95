/* What the working models say about one row, in the notation of docs/negcontrol.md. Level 0 of a
 * control is the reference, and a vector over its other levels starts at 0 for level 1. */
#pragma once

#include "host/inference/stack.h"
#include "host/methods/negcontrol/controls.h"

typedef enum {
    UL_NC_GEST,
    UL_NC_IPW,
    UL_NC_OR,
    UL_NC_MLE,
    UL_NC_MR,
    UL_NC_ESTIMATORS
} ul_nc_estimator;

enum { UL_NC_MOST = UL_MAX_CONTROL_LEVELS };

/* One estimator on one coarsening. */
typedef struct {
    const ul_nc_study *study;
    ul_nc_coarsening cuts;
    ul_nc_estimator estimator;
} ul_nc_task;

typedef struct {
    const ul_nc_task *task;
    const double *const *fitted;
    size_t kz, kw; /* the levels of Z and W, less one */
    size_t blocks; /* of contrasts: one for each z, then for each az, then a */
    size_t a, z, w;
    double y;
} ul_nc_row;

static inline size_t ul_nc_block_count(const ul_nc_task *task) {
    return task->cuts.z.last * (1U + task->study->az_contrast) + task->study->a_contrast;
}

static inline ul_nc_row ul_nc_row_of(const ul_nc_task *task, const ul_stack_row *row) {
    const ul_nc_study *study = task->study;
    return (ul_nc_row){task,
                       row->fitted,
                       task->cuts.z.last,
                       task->cuts.w.last,
                       ul_nc_block_count(task),
                       study->treatment.values[row->number] == 1.0,
                       task->cuts.z.run_of[study->z.levels.codes[row->number]],
                       task->cuts.w.run_of[study->w.levels.codes[row->number]],
                       study->outcome.values[row->number]};
}

/* f(a) */
static inline double ul_nc_arm_chance(const ul_nc_row *row, size_t a) {
    return a ? *row->fitted[UL_NC_TREATMENT] : 1.0 - *row->fitted[UL_NC_TREATMENT];
}

/* f(z | a) */
static inline double ul_nc_level_chance(const ul_nc_row *row, size_t a, size_t z) {
    const double *chances = row->fitted[UL_NC_EXPOSURE] + (a != row->a) * row->kz;
    if (z > 0)
        return chances[z - 1];
    double rest = 1.0;
    for (size_t j = 0; j < row->kz; j++)
        rest -= chances[j];
    return rest;
}

/* f(a, z) */
static inline double ul_nc_cell_chance(const ul_nc_row *row, size_t a, size_t z) {
    return ul_nc_arm_chance(row, a) * ul_nc_level_chance(row, a, z);
}

/* Whether a block of contrasts applies at the row's own (A, Z). */
static inline double ul_nc_block_value(const ul_nc_row *row, size_t block) {
    if (block < row->kz)
        return row->z == block + 1;
    const bool product = row->task->study->az_contrast && block < 2 * row->kz;
    return row->a && (!product || row->z == block - row->kz + 1);
}

/* A block's value less its mean under f(a, z). */
static inline double ul_nc_centred_block(const ul_nc_row *row, size_t block) {
    const bool product = row->task->study->az_contrast && block < 2 * row->kz;
    const double mean = block < row->kz ? ul_nc_cell_chance(row, 0, block + 1) +
                                              ul_nc_cell_chance(row, 1, block + 1)
                        : product ? ul_nc_cell_chance(row, 1, block - row->kz + 1)
                                  : ul_nc_arm_chance(row, 1);
    return ul_nc_block_value(row, block) - mean;
}

/* Entry j of xi(a)'s column for level z > 0. */
static inline double ul_nc_z_effect(const ul_nc_row *row, size_t a, size_t z, size_t j) {
    const double *contrasts = row->fitted[UL_NC_CONTRASTS] + j * row->blocks;
    return contrasts[z - 1] +
           (a && row->task->study->az_contrast ? contrasts[row->kz + z - 1] : 0.0);
}

/* Entry j of dW(z). */
static inline double ul_nc_a_effect(const ul_nc_row *row, size_t z, size_t j) {
    const double *contrasts = row->fitted[UL_NC_CONTRASTS] + j * row->blocks;
    return (row->task->study->a_contrast ? contrasts[row->blocks - 1] : 0.0) +
           (z && row->task->study->az_contrast ? contrasts[row->kz + z - 1] : 0.0);
}

/* Entry j of mW(a, z). A model that the estimator does not fit counts as 0, here and below. */
static inline double ul_nc_mean_w(const ul_nc_row *row, size_t a, size_t z, size_t j) {
    const double baseline = row->fitted[UL_NC_W_BASELINE] ? row->fitted[UL_NC_W_BASELINE][j] : 0.0;
    if (!row->fitted[UL_NC_CONTRASTS])
        return baseline;
    return baseline + (a ? ul_nc_a_effect(row, 0, j) : 0.0) +
           (z ? ul_nc_z_effect(row, a, z, j) : 0.0);
}

/* Entry j of GW - mW(A, z). */
static inline double ul_nc_w_residual(const ul_nc_row *row, size_t z, size_t j) {
    return (row->w == j + 1) - ul_nc_mean_w(row, row->a, z, j);
}

/* y0(a) */
static inline double ul_nc_baseline_y(const ul_nc_row *row, size_t a) {
    return row->fitted[UL_NC_Y_BASELINE] ? row->fitted[UL_NC_Y_BASELINE][a != row->a] : 0.0;
}

/* R(a), or for mle xiY(a). */
static inline const double *ul_nc_ratio(const ul_nc_row *row, size_t a) {
    return row->fitted[UL_NC_RATIO] + (a != row->a) * row->kz;
}

/* mY(a, z) */
static inline double ul_nc_mean_y(const ul_nc_row *row, size_t a, size_t z) {
    double mean = ul_nc_baseline_y(row, a);
    if (z > 0 && row->task->estimator == UL_NC_MLE)
        return mean + ul_nc_ratio(row, a)[z - 1];
    for (size_t j = 0; z > 0 && j < row->kw; j++)
        mean += ul_nc_ratio(row, a)[j] * ul_nc_z_effect(row, a, z, j);
    return mean;
}

/* Entry j of h, the instrument in R's equation. */
static inline double ul_nc_ratio_instrument(const ul_nc_row *row, size_t j) {
    if (row->task->estimator == UL_NC_OR)
        return row->z == 0 ? 1.0 / (double)row->kz : row->z == j + 1;
    return (row->z == j + 1) - ul_nc_level_chance(row, row->a, j + 1);
}
