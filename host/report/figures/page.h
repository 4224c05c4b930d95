/* Where things lie on a figure's page: the sizes that layout and painting share, in points. */
#pragma once

#include "host/report/figures/canvas.h"
#include "host/report/figures/names.h"

#define UL_FIGURE_WIDTH 430.0
#define UL_HEADING_SIZE 10.5
#define UL_TITLE_SIZE 9.5
#define UL_SMALL_SIZE 8.5 /* of ticks, labels and the legend */
#define UL_LEADING 1.25   /* from one line to the next, in sizes */
#define UL_LEGEND_ROW 12.5
#define UL_MARK_RADIUS 3.6
#define UL_TICK_ROOM 17.0 /* between the frame and a title above or below it */

typedef struct {
    ul_box frame;
    ul_xy low, high; /* the data at the frame's bottom left and top right */
} ul_page;

ul_page ul_page_of(const json_t *figure);
ul_xy ul_to_page(const ul_page *page, ul_xy data);
ul_xy ul_from_page(const ul_page *page, ul_xy at);

/* Adds a layer of points in the data's units. */
json_t *ul_put_layer(unlurk_context *ctx, json_t *figure, const char *kind, int colour,
                     const ul_xy *points, size_t count);

int ul_layer_colour(const json_t *layer);

/* Point `index` of a layer, on the page. NaN lies between its pieces. */
ul_xy ul_layer_point(const ul_page *page, const json_t *layer, size_t index);

/* At least the width of one line, since the font is the reader's: it holds for DejaVu Sans. */
double ul_text_width(const char *text, double size);

/* Broken into at most so many lines of a width, and cut short if that is not enough. */
ul_label ul_fitted_text(const char *text, double size, double room, size_t most_lines);

size_t ul_line_count(const char *text);
