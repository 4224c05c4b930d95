/* A figure's description, which says what is drawn and where its labels go, and how one is made.
 * docs/reports.md gives its keys. SVG, PDF, R and Python are all painted from it. */
#pragma once

#include "host/report/figures/page.h"
#include "host/report/figures/scale.h"
#include "host/report/figures/sides.h"

enum {
    UL_BLUE = 0x1B4F8A,
    UL_RED = 0x9C2A1F,
    UL_GREY = 0x777777,
    UL_PALE = 0xDCE5F0,
    UL_BLUSH = 0xFAECE9,
    UL_MIST = 0xCFCFCF
};

typedef struct {
    int colour;
    double width;
    const char *dash;
} ul_stroke;

/* In every figure the worst case is thick and red, and any other estimate thin and blue. An
 * estimate is solid, a confidence limit dashed, and the bootstrap's dotted. */
#define UL_ESTIMATE "solid"
#define UL_LIMIT "dashed"
#define UL_RESAMPLED "dotted"
#define UL_WORST_STROKE(dash) ((ul_stroke){UL_RED, 2.0, dash})
#define UL_THIN_STROKE(dash) ((ul_stroke){UL_BLUE, 1.1, dash})
#define UL_GUIDE_STROKE ((ul_stroke){UL_GREY, 0.5, "solid"})

typedef struct {
    const char *shape; /* "circle", "square" or "diamond" */
    int fill;
} ul_marker;

typedef struct {
    unlurk_context *ctx; /* notes if memory runs out */
    json_t *figure;
    double frame_height;
    ul_xy low, high;
    ul_text path; /* the points of the layer being made */
} ul_plot;

typedef struct ul_figure {
    const char *name;
    void (*describe)(const json_t *result, ul_plot *plot);
    bool (*suits)(const json_t *result); /* NULL if it suits every result of its command */
} ul_figure;

/* NULL if memory runs out. */
json_t *ul_describe_figure(const ul_figure *figure, const json_t *result);

/* The heading is the question that the figure answers. */
void ul_plot_begin(ul_plot *plot, const char *heading, double frame_height, ul_xy low, ul_xy high);

/* Starts the axis "x", "y" or "top", which shares the coordinates of the first. */
json_t *ul_plot_axis(ul_plot *plot, const char *which, const char *title);
void ul_plot_tick(ul_plot *plot, json_t *axis, double at, const char *text);

/* Adds a point in the data's units to the next layer. NaN starts a new piece. */
void ul_plot_add(ul_plot *plot, double x, double y);

/* Each makes a layer, of the points that were added or of one. A `name` is written where its layer
 * lies, and may be NULL. */
void ul_plot_area(ul_plot *plot, int fill);
void ul_plot_line(ul_plot *plot, ul_stroke stroke, const char *name);
void ul_plot_mark(ul_plot *plot, ul_xy at, ul_marker marker, const char *name);

/* Names the last layer in the legend, unless that has the text already. */
void ul_plot_legend(ul_plot *plot, const char *text);
