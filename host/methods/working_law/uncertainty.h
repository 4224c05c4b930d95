/* What is added to a sweep's estimates: bands, the bootstrap, and two checks. */
#pragma once

#include "host/methods/working_law/sweep.h"
#include "host/solve/surface.h"

/* Reads the sweeps off the surface, with their roots in `arena`, and gives each its own band. */
unlurk_status ul_sweep_with_bands(const ul_surface *surface, ul_arena *arena,
                                  ul_sweep *const *sweeps, size_t count);

/* Gives a sweep that was read from the surface its bootstrap limits and band, by short cuts if
 * `is_quick`. Does nothing without --bootstrap. */
unlurk_status ul_bootstrap_sweep(const ul_surface *surface, bool is_quick, ul_sweep *sweep);

/* Warns if the fit as asked and the parametric one differ by over a standard error, unless that has
 * been said. */
void ul_note_disagreement(ul_solver *solver, const ul_estimate *asked,
                          const ul_estimate *parametric);

/* Looks for such a disagreement among points that still have their roots or their patches. */
unlurk_status ul_check_disagreement(ul_solver *solver, const ul_estimate *points, size_t count);

typedef struct {
    size_t rows;
    ul_estimate own, reference; /* on those rows */
    bool agrees;
} ul_fit_check;

/* Warns if the two back ends disagree. */
unlurk_status ul_check_fit(const ul_solver *solver, const ul_estimate *fit, ul_fit_check *found);

void ul_put_fit_check(unlurk_context *ctx, json_t *result, const ul_fit_check *found);
