/* The estimate at a strength: the root joined to the ordinary fit along the ray from c = 0. */
#pragma once

#include "host/solve/engine.h"

/* Solves each system's own equations at c = 0, from its ordinary fit, which for all but a subsample
 * takes one pass. This comes before any other root. */
unlurk_status ul_solve_at_origin(ul_engine *engine);

/* Whether a Gaussian part's sigma exceeds the ordinary fit's, which no law of U could cause.
 * `slack` is for the errors of their logarithms. */
bool ul_is_incompatible(const ul_sample *sample, const double *theta, const double *ordinary,
                        double slack);

/* The law of the ordinary fit: U is always 0. */
extern const ul_law ul_no_confounder;

typedef struct {
    ul_problem problem;  /* Its theta is set to the one below. */
    double *theta;       /* room for the root */
    double *direction;   /* and for minus the effect's row of the inverse Jacobian */
    bool takes_no_lead;  /* It follows its own ray, even if there is a sketch. */
    bool is_led;         /* `theta` comes as the root of a sketch. */
    bool is_for_figure;  /* It is then taken for lost if its lead is, or is too far off. */
    double lead_gap;     /* how far from that it ended */
    double lead_stretch; /* the same for its direction, as a share of that; large near a fold */
    ul_root_status status;
    double reached;         /* the share of the ray along which a root is known */
    size_t passes;          /* over the rows, that finding it took */
    size_t most_passes;     /* if not 0 */
    double allowed_stretch; /* If not 0, the share by which its standard error may be off. */
    bool given_up;          /* for having passed them, with the status UL_ROOT_NONE */
} ul_root;

/* Takes roots by address, so as to work on some of a batch. */
unlurk_status ul_follow_rays(ul_engine *engine, ul_root *const *roots, size_t count);

/* The root at alpha = 0. */
unlurk_status ul_solve_exactly(ul_engine *engine, ul_root *const *roots, size_t count);

/* Solves one batch. */
unlurk_status ul_find_roots(ul_engine *engine, ul_root *roots, size_t count);

/* The variances of the roots' effects, as they are solved; or if `crossed` the covariance matrix.
 */
unlurk_status ul_covariances(ul_engine *engine, const ul_root *const *roots, size_t count,
                             bool crossed, double *products);
