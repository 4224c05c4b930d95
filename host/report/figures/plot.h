/* The parts of a plot: axes, paths, markers, labels that keep clear of each other, and a legend. */
#pragma once

#include "host/report/figures/canvas.h"

enum {
    UL_BLUE = 0x1B4F8A,
    UL_RED = 0x9C2A1F,
    UL_GREY = 0x777777,
    UL_PALE = 0xE3E9F0,
    UL_BLUSH = 0xF9EAE7,
    UL_MOST_LABELS = 512
};

#define UL_FIGURE_WIDTH 430.0
#define UL_LEGEND_ROW 13.0

typedef struct {
    ul_canvas *canvas;
    ul_box frame;
    ul_xy low, high; /* the data at the frame's bottom left and top right */
    bool y_is_log;   /* Its ticks then give the exponentials. */
    ul_text path;    /* the points of the path being built */
    ul_box taken[UL_MOST_LABELS];
    size_t taken_count, legend_count;
} ul_plot;

/* Starts a figure with room for a frame of this height, and for a legend of `entries` under it. */
void ul_plot_begin(ul_plot *plot, ul_canvas *canvas, const char *title, double frame_height,
                   size_t entries);

ul_xy ul_to_page(const ul_plot *plot, double x, double y);

/* Adds a point in the data's units to the path; NaN starts a new piece. */
void ul_plot_add(ul_plot *plot, double x, double y);

/* Keeps later labels off the path. */
void ul_plot_keep_clear(ul_plot *plot);

/* Draws the path, and clears it. */
void ul_plot_draw(ul_plot *plot, ul_pen pen);

static inline ul_pen ul_line_pen(int colour, double width, double dash, double gap) {
    return (ul_pen){colour, UL_NO_COLOUR, width, dash, gap};
}

static inline ul_pen ul_fill_pen(int colour) {
    return (ul_pen){UL_NO_COLOUR, colour, 0.0, 0.0, 0.0};
}

/* Hatching that lines up across adjacent boxes. */
void ul_plot_hatch(const ul_plot *plot, ul_box box);

typedef enum { UL_DOT, UL_TRIANGLE, UL_SQUARE, UL_DIAMOND } ul_shape_of_marker;

typedef struct {
    ul_shape_of_marker shape;
    int fill;
} ul_marker;

/* Draws nothing, and returns false, outside the frame. */
bool ul_plot_marker(ul_plot *plot, ul_xy page, ul_marker marker);

/* Writes small text centred on a point, if that is inside the frame and clear of earlier labels and
 * markers. `backing` is the colour to put behind it, or UL_NO_COLOUR. */
bool ul_plot_label(ul_plot *plot, ul_xy page, const char *text, int colour, int backing);

/* The frame, its ticks and their titles. With no y title that axis is left bare. */
void ul_plot_axes(const ul_plot *plot, const char *x_title, const char *y_title);

void ul_legend_line(ul_plot *plot, ul_pen pen, const char *text);
void ul_legend_area(ul_plot *plot, int colour, const char *text); /* UL_NO_COLOUR is hatched */
void ul_legend_marker(ul_plot *plot, ul_marker marker, const char *text);

/* A line of text in a figure. A user's name goes into one only through ul_short_name(). */
typedef struct {
    char text[256];
} ul_label;

ul_label ul_label_of(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Cut short with an ellipsis if it has more than `most` characters. */
ul_label ul_short_name(const char *name, size_t most);
