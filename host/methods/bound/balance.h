/* What a result says of balancing weights. */
#pragma once

#include "host/study/study.h"

void ul_warn_of_imbalance(const ul_study *study);

/* Adds "balance", "overlap" and the options that bear on them. The study may be NULL. */
void ul_put_balance(unlurk_context *ctx, json_t *result, const ul_study *study);
