/* Each arm's own risk at the horizon, and its curve up to there with the bounds at one strength. */
#pragma once

#include "host/methods/bound/target.h"

typedef struct {
    ul_wald risks[2], times_lost[2]; /* by arm */
    ul_strength c;
    double *times;
    size_t count;           /* 0 with no horizon */
    double (*curves[3])[2]; /* by time and arm: at no bias, at the bias, and at minus it */
} ul_risks;

unlurk_status ul_find_risks(ul_bound_target *target, ul_strength c, ul_risks *found);

/* Adds "horizon", "risks" and "curves". */
void ul_put_risks(json_t *result, const ul_bound_target *target, const ul_risks *found);
