/* The least strength along a line at which the result is overturned. */
#pragma once

#include "host/solve/surface.h"

typedef enum { UL_INTERVAL_REACHES_ZERO, UL_ESTIMATE_REACHES_ZERO } ul_event;
typedef enum {
    UL_SEARCHING,
    UL_FOUND,
    UL_NOT_REACHED,
    UL_ROOT_LOST,
    UL_OUT_OF_WORK,
    UL_DOMINATED
} ul_search_end;

/* How closely a lost root is placed where rays are followed less exactly. */
static const double UL_ROUGH_LOSS = 1e-3;

/* Where to begin, if the result is taken to stand before there. */
typedef struct {
    double strength;
    double slope;  /* of the margin there, or 0 if it is not known */
    double stride; /* If not 0, the first one from there, where the root is thought to end. */
} ul_guess;

typedef struct {
    const ul_law *law;
    ul_strength start, direction; /* c = start + strength * direction */
    double stride, limit; /* It marches by the stride, so a briefer crossing can go unseen. */
    ul_guess guess;       /* When it ends, this becomes the guess for a more exact search. */
    ul_event event;
    bool in_envelope; /* It is dominated once another member has found less. */

    bool settled; /* It has ended for good. */
    ul_search_end end;
    double strength;   /* where it was found, or else the last with a root; NaN if none had one */
    double first_fold; /* the least strength at which a sketch was seen beside or past one */
    ul_estimate lost;  /* the point that had no root */
} ul_search;

/* Where searches get their estimates. */
typedef struct {
    ul_surface surface;
    const ul_estimate *ordinary; /* of the study that is asked about */
    double null;

    double tolerance, loss_tolerance; /* of the strengths at which it is overturned, or lost */
    double lead;                      /* the ratio of strengths by which a search is dominated */
    bool takes_no_lead;               /* as its points' roots have it */
    size_t spare_passes; /* over the rows, for a search to use beyond a few at each strength */
} ul_evaluator;

/* One that reads a surface, and solves what is not on it. */
ul_evaluator ul_evaluator_on(ul_surface surface, const ul_estimate *ordinary, double null);

/* The least strength that a member of the envelope has found, or infinity. */
double ul_least_of_envelope(const ul_search *searches, size_t count);

/* Runs, side by side, the searches that are not settled. What a sketch finds is checked on all
 * rows. */
unlurk_status ul_run_searches(const ul_evaluator *evaluator, ul_search *searches, size_t count,
                              const char *stage);
