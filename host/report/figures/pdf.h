#pragma once

#include "host/report/figures/canvas.h"

void ul_figure_pdf(ul_figure draw, const json_t *result, ul_text *out);

/* The first few characters of some UTF-8 that the font lacks. */
void ul_list_undrawable(const char *words, ul_text *lacking);
