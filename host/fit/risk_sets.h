/* Who is at risk when: the rows of a survival study in the order that makes risk sets running sums.
 */
#pragma once

#include "host/core/context.h"

typedef struct {
    size_t rows;
    const double *time, *entry, *event; /* `entry` may be NULL */
    const uint32_t *stratum;            /* or NULL */
} ul_times;

/* A time at which events fall. Going back in time, the rows exits[.. joined) have joined the risk
 * set and entries[.. left) have left it; the last `events` of the former have their event now. */
typedef struct {
    uint32_t joined, left, events;
    uint32_t stratum_start; /* where its stratum's rows begin, in both orders */
} ul_event_time;

typedef struct {
    size_t events, time_count;
    uint32_t *exits, *entries; /* rows by stratum, and latest first; the latter may be NULL */
    ul_event_time *times;
    size_t strata;
    bool is_nested; /* Each stratum is within one cluster, so a resample draws it whole. */
} ul_survival;

/* Whether one time is before another by more than rounding, as 0.3 is not before 0.1 + 0.2. */
static inline bool ul_is_before(double time, double later) {
    return time < later - 1e-11 * fabs(later);
}

unlurk_status ul_order_times(unlurk_context *ctx, ul_arena *arena, ul_times times,
                             ul_survival *survival);
