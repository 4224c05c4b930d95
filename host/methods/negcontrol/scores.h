/* Each estimator's equations and terms at one row, for the stack. The task is an ul_nc_task. */
#pragma once

#include "host/methods/negcontrol/row.h"

/* The terms whose means are the estimate's two parts. */
enum { UL_NC_CONFOUNDED, UL_NC_BIAS, UL_NC_PARTS };

void ul_nc_score_row(const void *task, const ul_stack_row *stacked);

/* Those, and after them what can be wrong with a row, each 0 or 1. */
enum {
    UL_NC_UNIDENTIFIED = UL_NC_PARTS, /* A matrix that must be inverted is singular. */
    UL_NC_EXTREME,                    /* Its f(A, Z) is tiny. */
    UL_NC_NEGATIVE,                   /* det xi(a) < 0, for a = 0 and 1 */
    UL_NC_POSITIVE = UL_NC_NEGATIVE + 2,
    UL_NC_FINDINGS = UL_NC_POSITIVE + 2
};

#define UL_NC_TINY_CHANCE 0.001

void ul_nc_inspect_row(const void *task, const ul_stack_row *stacked);
