/* The levels of the two negative controls, and the ways to merge them. */
#pragma once

#include "host/methods/negcontrol/study.h"

/* Sets the controls, from the roles of Z and W, and the confounder's levels. Checks their cells. */
unlurk_status ul_nc_read_controls(ul_correction *correction, const ul_table *table,
                                  const ul_role roles[2], ul_nc_study *study);

/* A control's levels, cut into runs 0 to `last`. */
typedef struct {
    size_t last;
    uint8_t run_of[UL_MAX_CONTROL_LEVELS];
} ul_nc_cut;

typedef struct {
    ul_nc_cut z, w;
} ul_nc_coarsening;

/* Every pair of cuts to the confounder's levels. For the pseudo-inverse, the one that merges none.
 */
unlurk_status ul_nc_list_coarsenings(unlurk_context *ctx, ul_arena *arena, const ul_nc_study *study,
                                     ul_nc_coarsening **list, size_t *count);

/* Like "z = 0+1 | 2". */
void ul_nc_name_cut(const ul_nc_control *control, const ul_nc_cut *cut, ul_text *name);
