/* The entries of a result that its figures and its words both single out. */
#pragma once

#include "host/core/json.h"

/* The entry of a correction's headline estimator. */
static inline const json_t *ul_headline_of(const json_t *result) {
    return ul_entry_with(result, "estimates", "estimator", ul_text_at(result, "headline"));
}
