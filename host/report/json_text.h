#pragma once

#include "host/core/json.h"

/* The tree as JSON, with numbers that read back exactly. */
void ul_json_text(const json_t *result, ul_text *out);
