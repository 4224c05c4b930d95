/* The effect at a strength, with its sandwich standard error, pooled over imputations. */
#pragma once

#include "host/inference/bootstrap.h"
#include "host/inference/pooling.h"
#include "host/solve/coordinates.h"
#include "host/solve/root.h"
#include "host/solve/solver.h"
#include "host/strength/grid.h"

typedef struct {
    const ul_law *law;
    ul_strength c; /* in the user's units */
    ul_tolerance tolerance;
    size_t most_passes;     /* that a root may take, if not 0 */
    bool is_for_figure;     /* as its roots have it */
    bool takes_no_lead;     /* likewise */
    double allowed_stretch; /* likewise */

    ul_root_status status; /* of the first dataset that has no root */
    double reached;        /* the share of the ray along which all are known to have one */
    size_t passes;         /* the most that one of them took */
    bool given_up;
    ul_root *roots;               /* by dataset; NULL if it was interpolated */
    const struct ul_patch *patch; /* that it was interpolated on, or NULL */
    double *effects, *variances;  /* by dataset, in the user's units */

    double lead_gap, lead_stretch; /* its roots' largest; the gap is in the effect's units */
    bool is_checked; /* On a sketch: its effects and variances are those of all rows. */

    ul_wald wald; /* NaN unless the status is UL_ROOT_OK */
    /* Where its grid has them. */
    ul_interval band, boot_band;
    ul_boot_summary boot;
} ul_estimate;

/* A strength in the units in which a dataset is solved. */
ul_strength ul_scaled_strength(const ul_dataset *dataset, ul_strength c);

ul_coordinates ul_estimate_coordinates(const ul_solver *solver, const ul_estimate *estimate);

/* Finds the roots, which live in `arena`. `stage` names the progress, or is NULL to report none. */
unlurk_status ul_solve_estimates(ul_solver *solver, ul_arena *arena, ul_estimate *estimates,
                                 size_t count, const char *stage);

/* Sets the variances of all roots that were found. */
unlurk_status ul_measure_variances(ul_solver *solver, ul_estimate *estimates, size_t count);

/* From roots and variances to the estimate and its interval. */
void ul_pool_estimate(const ul_solver *solver, ul_estimate *estimate);

/* Solves, measures the variances, and pools. */
unlurk_status ul_estimate_all(ul_solver *solver, ul_arena *arena, ul_estimate *estimates,
                              size_t count, const char *stage);

/* The effect of one root, in the user's units. */
double ul_root_effect(const ul_solver *solver, const ul_root *root);

/* Adds the c's, the status, and the numbers under broom's names. */
void ul_put_estimate(unlurk_context *ctx, json_t *entry, const ul_estimate *estimate);
