/* A study's tables: one, or imputations given as files, stacked in one file, or made here. */
#pragma once

#include "host/methods/sensitivity/preparing.h"

unlurk_status ul_load_imputations(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                  const unlurk_data *data, ul_tables *tables);
