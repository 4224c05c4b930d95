/* The least strength along a line at which the result is overturned. */
#pragma once

#include "host/methods/sensitivity/estimates.h"

typedef enum { UL_INTERVAL_REACHES_ZERO, UL_ESTIMATE_REACHES_ZERO } ul_event;
typedef enum { UL_SEARCHING, UL_FOUND, UL_NOT_REACHED, UL_ROOT_LOST, UL_OUTRUN } ul_search_end;

typedef struct {
    const ul_law *law;
    ul_strength start, direction; /* c = start + strength * direction */
    ul_event event;
    double stride, limit; /* It marches by the stride, so a briefer crossing can go unseen. */
    bool races;           /* It is outrun once another that races has found less. */

    ul_search_end end;
    double strength;  /* where it was found, or else the last with a root; NaN if none had one */
    ul_estimate lost; /* the point that had no root */
} ul_search;

/* Runs the searches side by side. `sign` is the ordinary estimate's. */
unlurk_status ul_run_searches(ul_study *study, ul_search *searches, size_t count, double sign,
                              const char *stage);
