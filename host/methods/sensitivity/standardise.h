/* Least squares on the orthonormal design. */
#pragma once

#include "host/methods/sensitivity/dataset.h"

/* Scales the Gaussian parts and sets the starting values, by least squares. */
unlurk_status ul_standardise(unlurk_context *ctx, ul_arena *arena, ul_dataset *dataset);
