/* The treatment's model, on a population of rows. */
#pragma once

#include "host/study/dataset.h"

/* Its coefficients, or NULL if it has no finite fit. */
unlurk_status ul_fit_treatment(unlurk_context *ctx, ul_arena *arena, const ul_population *of,
                               ul_family family, const double **coefficients);
