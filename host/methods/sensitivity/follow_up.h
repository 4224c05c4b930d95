/* How long each row was watched: offsets and person-time, or the times of Cox's model. */
#pragma once

#include "host/methods/sensitivity/dataset.h"

/* The dataset has its outcome. A Gaussian one has the offset taken off it. */
unlurk_status ul_add_follow_up(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                               const ul_table *table, ul_dataset *dataset);
