/* Messages name options as the shell has them. This puts them as R or Python has them. */
#pragma once

#include "host/core/context.h"

/* Rewords every message of a finished result, if the context has a language. */
void ul_reword_result(unlurk_context *ctx, json_t *result);
