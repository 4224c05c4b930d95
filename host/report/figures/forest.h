/* A forest plot: estimates with their intervals, one under another. */
#pragma once

#include "host/report/figures/axes.h"

/* A short number, in a column to the right of the intervals. */
enum { UL_FOREST_NOTES = 3 };
typedef struct {
    char text[24];
} ul_forest_note;

typedef struct {
    const char *name;
    double estimate, low, high; /* NaN where there is none; the ends may be infinite */
    bool is_outside;            /* The set is all but what lies between the ends. */
    bool opens_block;           /* A rule is drawn above it. */
    ul_marker marker;
    ul_stroke stroke;
    const char *marker_words, *stroke_words; /* for the legend, or NULL */
    ul_forest_note notes[UL_FOREST_NOTES];
} ul_forest_row;

typedef struct {
    const char *heading, *title;
    bool is_log;
    double line;   /* where the guide is drawn */
    double widest; /* of an interval's arm in view, so that a wild one does not hide the rest */
    const char *note_headings[UL_FOREST_NOTES]; /* the first few, if there are notes */
    ul_text rows, names;
} ul_forest;

/* The name is copied. */
void ul_add_forest_row(ul_forest *forest, ul_forest_row row);

/* Draws it, and frees it. */
void ul_draw_forest(ul_forest *forest, ul_plot *plot);
