/* Catches columns that were probably never meant as covariates: ids and dates. */
#pragma once

#include "host/model/factor.h"
#include "host/model/terms.h"

/* `factor` is the column's levels if it is used as a factor, and otherwise NULL. */
unlurk_status ul_check_covariate(unlurk_context *ctx, const ul_column *column, size_t rows,
                                 const ul_piece *piece, const ul_factor *factor,
                                 size_t most_levels);
