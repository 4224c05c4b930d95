/* Newton's method on a batch of problems at once. */
#pragma once

#include "host/solve/engine.h"

typedef enum {
    UL_NEWTON_DAMPED,   /* from a rough start: shorten steps until the score falls */
    UL_NEWTON_CAUTIOUS, /* from a prediction: give up unless it closes in fast */
} ul_newton_manner;

typedef struct {
    ul_problem problem; /* Its theta is ignored. */
    double *theta;      /* the start, and then the root */
    double *direction;  /* NULL, or gets minus the effect's row of the inverse Jacobian */
    ul_newton_manner manner;
    double longest_first_step; /* if cautious */
    bool minds_few_rows;       /* A step then counts for no less than its largest local move. */
    double last_step;          /* 0, or for a stepping stone: a step this short ends the search. */

    ul_root_status status;
    int sign; /* of the Jacobian's determinant */
    double first_step;
    int passes; /* over the rows */
} ul_newton_job;

unlurk_status ul_newton(ul_engine *engine, ul_newton_job *jobs, size_t count);
