/* What an estimate that the user gives is, and what it asks of the other options. */
#pragma once

#include "host/core/options.h"

typedef struct {
    const char *name, *effect, *ratio; /* The last is NULL for a difference. */
    ul_family nearest;
} ul_given_scale;

/* NULL without --scale. */
const ul_given_scale *ul_scale_in(const unlurk_options *options);

/* Whether the options give an estimate, in whole or in part. */
bool ul_is_finished(const unlurk_options *options);

/* Refuses one that is incomplete. Rows stand in for all but the estimate itself. */
unlurk_status ul_check_given(unlurk_context *ctx, const unlurk_options *options, bool has_rows);
