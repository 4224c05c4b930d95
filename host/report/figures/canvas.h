/* What a figure is painted on. Lengths are in points, and y runs down. */
#pragma once

#include "host/core/json.h"

typedef struct {
    double x, y;
} ul_xy;

typedef struct {
    double left, top, right, bottom;
} ul_box;

/* Colours are 0xRRGGBB. */
enum { UL_BLACK = 0x000000, UL_WHITE = 0xFFFFFF, UL_NO_COLOUR = -1 };

typedef struct {
    int stroke, fill;
    double width;
    double dash, gap; /* 0 for a solid line */
} ul_pen;

typedef struct {
    double size;
    double anchor; /* 0 puts the text's start at the point, 0.5 its middle and 1 its end */
    bool upright;  /* read from bottom to top */
    int colour;
} ul_font;

typedef struct ul_canvas ul_canvas;

struct ul_canvas {
    void (*begin)(ul_canvas *canvas, double width, double height, const char *title);
    /* A point with a NaN starts a new piece. Pieces are closed if the pen fills. */
    void (*path)(ul_canvas *canvas, const ul_xy *points, size_t count, ul_pen pen);
    /* `at` is on the baseline. */
    void (*text)(ul_canvas *canvas, ul_xy at, const char *text, ul_font font);
    /* NULL ends the clipping. */
    void (*clip)(ul_canvas *canvas, const ul_box *box);
    ul_text *out;
};

void ul_figure_svg(const json_t *figure, ul_text *out);

typedef struct {
    void (*write)(const json_t *figure, ul_text *out);
    /* Adds the first few characters that its font lacks. */
    void (*list_undrawable)(const char *words, ul_text *lacking);
} ul_pdf_functions;

/* NULL in a build without Cairo. */
extern const ul_pdf_functions *const ul_pdf_writer;

/* Keeps a user's text as text in SVG and HTML, in content or in a quoted attribute. */
void ul_append_xml(ul_text *out, const char *text);
