/* The kinds of axis, each with round ticks and a title that says what they are of. */
#pragma once

#include "host/report/figures/plot.h"

/* Of strengths on one side, shown as factors or shifts. */
void ul_strength_axis(ul_plot *plot, const char *which, const ul_named_side *side);

ul_label ul_strength_title(const ul_named_side *side);

/* Of plain numbers, or of the logarithms of ratios. */
void ul_number_axis(ul_plot *plot, const char *which, bool is_log, const char *title);

/* A number's text, with a true minus sign. */
ul_label ul_tick_text(const char *number);

/* An effect's place on an axis. */
static inline double ul_plotted(ul_scale scale, double value) {
    return scale.in_points ? 100.0 * value : value;
}

/* Like "Odds ratio of vote". */
ul_label ul_effect_title(const json_t *result, ul_scale scale);

/* Adds a margin to a range, and gives an empty one a width. */
void ul_pad_range(double *low, double *high);
