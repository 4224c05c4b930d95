/* From a figure's description to strokes on a canvas. R and Python have their own painters. */
#pragma once

#include "host/report/figures/canvas.h"

void ul_paint(const json_t *figure, ul_canvas *canvas);
