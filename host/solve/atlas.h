/* What an engine remembers of the roots that it has found: a page for each system and law. */
#pragma once

#include "host/solve/chart.h"
#include "host/solve/engine.h"
#include "host/solve/fan.h"

typedef struct ul_page {
    struct ul_page *next;
    ul_law law;
    ul_fan fan;
    ul_chart bends;      /* theta, less the ordinary fit and its first slope */
    ul_chart pilot_gaps; /* theta less the pilot's, less the same at c = 0 */
} ul_page;

/* The page of a problem's system and law, made on first use. */
unlurk_status ul_page_of(ul_engine *engine, const ul_problem *problem, ul_page **page);

/* The derivative of theta along the ray at c = 0, for the whole ray. */
void ul_first_slope(const ul_system *system, const ul_problem *problem, double *slope);

/* Records a problem's root, which is right to about `error`. */
unlurk_status ul_chart_root(ul_engine *engine, ul_page *page, const ul_problem *problem,
                            double error);

/* Records that a share [from, to] of a problem's ray has a root, and what ends it at `lost_from`.
 */
unlurk_status ul_chart_stretch(ul_engine *engine, ul_page *page, const ul_problem *problem,
                               ul_stretch shares);
