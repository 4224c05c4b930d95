#pragma once

#include "host/report/figures/canvas.h"

void ul_figure_pdf(ul_figure draw, const json_t *result, ul_text *out);
