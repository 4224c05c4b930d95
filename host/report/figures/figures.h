/* The figures. Each tells its lines apart by dash and shape, so it loses nothing in grey. */
#pragma once

#include "host/report/figures/canvas.h"

void ul_draw_contours(const json_t *result, ul_canvas *canvas);
void ul_draw_diagonal(const json_t *result, ul_canvas *canvas);
void ul_draw_forest(const json_t *result, ul_canvas *canvas);
void ul_draw_overlap(const json_t *result, ul_canvas *canvas);
