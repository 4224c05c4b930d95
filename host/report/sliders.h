/* Two sliders for the strengths, with the bounds and the estimate read off live. */
#pragma once

#include "host/core/json.h"

/* Their section stays hidden unless its script runs. */
void ul_sliders_html(const json_t *result, ul_text *out);
