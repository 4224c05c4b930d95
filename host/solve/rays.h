/* Following a root from the ordinary fit, along the ray from c = 0. */
#pragma once

#include "host/solve/ordinary.h"

typedef struct {
    ul_problem problem; /* Its theta is set to the one below. */
    double *theta;      /* room for the root */
    double *direction;  /* and for minus the effect's row of the inverse Jacobian */
    ul_root_status status;
    double reached;     /* the share of the ray along which a root is known */
    size_t passes;      /* over the rows, that finding it took */
    size_t most_passes; /* if not 0 */
    bool given_up;      /* for having passed them, with the status UL_ROOT_NONE */
} ul_root;

/* Takes roots by address, so as to work on some of a batch. */
unlurk_status ul_follow_rays(ul_engine *engine, ul_root *const *roots, size_t count);
