/* Labels that lie by what they name, inside the frame, and cover no label, mark or line. */
#pragma once

#include "host/core/json.h"

/* Adds a layer of the kind "label" for each layer in view that has a name. */
void ul_place_labels(unlurk_context *ctx, json_t *figure);
