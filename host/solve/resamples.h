/* A batch of bootstrap replicates in a back end's slots, and their refits at solved points. */
#pragma once

#include "host/solve/estimates.h"
#include "host/solve/refit.h"

/* A point that replicates are refitted at. It is solved on all rows when it is first needed. */
typedef struct {
    ul_estimate point;
    ul_jacobian *jacobians; /* by dataset; NULL if there is no room to keep them */
    bool is_ready;
} ul_refit_site;

typedef struct {
    ul_solver *solver;
    ul_arena *arena;
    size_t size;         /* the room for a theta */
    size_t batch, count; /* of slots, and of those that are drawn */
    ul_replicate *drawn;
    ul_newton_job *jobs;
    double *thetas, *ordinaries; /* by slot */
    ul_refit_site ordinary;
    size_t jacobian_room;
} ul_resamples;

unlurk_status ul_start_resamples(ul_solver *solver, ul_arena *arena, ul_resamples *self);

/* The roots of a point that `solver` has found are taken over, if it is that of all rows. */
ul_refit_site ul_site_at(const ul_solver *solver, const ul_estimate *point);
unlurk_status ul_prepare_site(ul_resamples *self, ul_refit_site *site);

/* Draws the replicates from `first` on, which take the datasets in turn. It may lower `*count`. */
unlurk_status ul_draw_resamples(ul_resamples *self, size_t first, size_t *count);

/* A move is from the sample's own root to a replicate's. */
typedef struct {
    const bool *wanted; /* by slot; NULL for all */
    double *effects;    /* by slot: gets the effect's move in the user's units, or NaN */
    double *thetas;     /* by slot: NULL, or gets theta's move */
    bool is_predicted;  /* `thetas` comes with a close guess, and a rough refit will do. */
} ul_moves;

unlurk_status ul_refit_at(ul_resamples *self, ul_refit_site *site, ul_moves moves);
