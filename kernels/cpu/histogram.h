/* How many of a problem's rows lie in each box of a fixed lattice over the panels' coordinates. In
 * a study of some thousand rows, half the panels would have fewer rows than they have nodes. */
#pragma once

#include "kernels/panel.h"

enum { UL_HISTOGRAM_SIDE = 64, UL_MOST_HISTOGRAM_ROWS = 65535 };

typedef struct {
    bool is_taken;
    uint16_t rows[UL_HISTOGRAM_SIDE][UL_HISTOGRAM_SIDE];
} ul_histogram;

UL_INLINE double ul_histogram_place(double coordinate, int c) {
    return coordinate / (c == 0 ? 0.25 * UL_WIDEST_PANEL : UL_WIDEST_PANEL) +
           0.5 * UL_HISTOGRAM_SIDE;
}

UL_INLINE bool ul_is_on_histogram(double u, double v) {
    return u >= 0.0 && u < UL_HISTOGRAM_SIDE && v >= 0.0 && v < UL_HISTOGRAM_SIDE;
}

UL_INLINE void ul_count_row(ul_histogram *histogram, double first, double second) {
    const double u = ul_histogram_place(first, 0), v = ul_histogram_place(second, 1);
    if (ul_is_on_histogram(u, v))
        histogram->rows[(int)u][(int)v]++;
}

/* The rows of the boxes that a panel overlaps, times its share of them. */
UL_INLINE double ul_rows_in(const ul_histogram *histogram, const ul_panel *panel) {
    const double u = ul_histogram_place(panel->low[0], 0), v = ul_histogram_place(panel->low[1], 1),
                 length = ul_histogram_place(panel->high[0], 0) - u,
                 height = ul_histogram_place(panel->high[1], 1) - v;
    double rows = 0.0;
    for (int box = 0; box < length && ul_is_on_histogram(u + box, v); box++)
        rows += histogram->rows[(int)u + box][(int)v];
    return rows * fmin(length, 1.0) * height;
}
