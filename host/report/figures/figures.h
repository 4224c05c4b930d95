/* The figures. Each tells its lines apart by dash and shape, so it loses nothing in grey. */
#pragma once

#include "host/report/figures/canvas.h"

/* The worst case, with the working law's curves where those are in the same units. */
void ul_draw_contours(const json_t *result, ul_canvas *canvas);
void ul_draw_diagonal(const json_t *result, ul_canvas *canvas);

/* The working law's alone, for where they are not. */
void ul_draw_law_contours(const json_t *result, ul_canvas *canvas);
void ul_draw_law_diagonal(const json_t *result, ul_canvas *canvas);

void ul_draw_forest(const json_t *result, ul_canvas *canvas);
void ul_draw_overlap(const json_t *result, ul_canvas *canvas);

/* Defines NAME_svg and NAME_pdf, to render a report's files. */
#define UL_FIGURE_FILES(name, draw)                                                                \
    static void name##_svg(const json_t *result, ul_text *out) {                                   \
        ul_figure_svg(draw, result, out);                                                          \
    }                                                                                              \
    static void name##_pdf(const json_t *result, ul_text *out) {                                   \
        ul_figure_pdf(draw, result, out);                                                          \
    }
