/* An estimator's working models as a stack: their fits, and each row's scores and inverses. */
#pragma once

#include "host/methods/negcontrol/row.h"

/* The fits of one sample on one coarsening. Those that estimators share are made once. */
typedef struct {
    unlurk_context *ctx;
    ul_arena *arena;
    const double *weight;
    ul_nc_task task;
    ul_coefficients treatment, exposure, joint_w, baseline_y;
} ul_nc_fits;

/* Fits the models of the task's estimator, and leaves them in a stack that has no targets yet. */
unlurk_status ul_nc_fit_models(ul_nc_fits *fits, ul_stack *stack);

unlurk_status ul_nc_not_identified(unlurk_context *ctx, const ul_nc_study *study);

/* Replaces `vector` with the solution of xi(a) x = vector, or of its transpose. */
void ul_nc_solve(const ul_nc_row *row, size_t a, bool transposed, double *vector);

double ul_nc_determinant(const ul_nc_row *row, size_t a);
bool ul_nc_is_singular(const ul_nc_row *row, size_t a);

/* The work of the next function, which is zero before the first row. */
enum { UL_NC_BRIDGE_WORK = 4 * UL_NC_MOST * UL_NC_MOST + 2 };

/* (H(1) - H(0)) . P(W | Z, A), through pseudo-inverses of the confounder's rank. Sets `*singular`,
 * unless NULL, if either matrix has less than that rank. */
double ul_nc_bridged_effect(const ul_nc_row *row, double *work, bool *singular);

/* The terms whose means are the estimate's two parts. The effect is one less the other. */
enum { UL_NC_CONFOUNDED, UL_NC_BIAS, UL_NC_PARTS };
enum { UL_NC_EFFECT = UL_NC_PARTS, UL_NC_QUANTITIES };

void ul_nc_score_row(const void *task, const ul_stack_row *stacked);

/* The two parts, and after them what can be wrong with a row, each 0 or 1. */
enum {
    UL_NC_UNIDENTIFIED = UL_NC_PARTS, /* A matrix that must be inverted is singular. */
    UL_NC_EXTREME,                    /* Its f(A, Z) is tiny; this one is over its survey weight. */
    UL_NC_NEGATIVE,                   /* det xi(a) < 0, for a = 0 and 1 */
    UL_NC_POSITIVE = UL_NC_NEGATIVE + 2,
    UL_NC_FINDINGS = UL_NC_POSITIVE + 2
};

#define UL_NC_TINY_CHANCE 0.001

void ul_nc_inspect_row(const void *task, const ul_stack_row *stacked);
