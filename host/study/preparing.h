/* From a table to a dataset. */
#pragma once

#include "host/study/dataset.h"

/* Settles the spec's families if they were open. The dataset keeps nothing of the table. */
unlurk_status ul_dataset_of(unlurk_context *ctx, ul_arena *arena, ul_model_spec *spec,
                            const ul_table *table, ul_dataset *dataset);
