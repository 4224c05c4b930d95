/* An estimate from a paper, or from a model that unlurk does not fit. */
#pragma once

#include "host/methods/bound/target.h"

/* Whether the options give one, in whole or in part. */
bool ul_is_finished(const unlurk_options *options);

unlurk_status ul_read_finished(unlurk_context *ctx, const ul_request *request,
                               ul_bound_target *target);
