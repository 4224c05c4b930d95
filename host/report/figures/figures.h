/* The figures. Each answers one question, and loses nothing in grey. */
#pragma once

#include "host/report/figures/plot.h"

extern const ul_figure ul_contour_figure, ul_law_figure, ul_diagonal_figure;
extern const ul_figure ul_sweep_plane_figure, ul_sweep_path_figure;
extern const ul_figure ul_estimators_figure, ul_fit_figure, ul_simulation_figure, ul_missing_figure;
extern const ul_figure ul_overlap_figure, ul_propensity_figure, ul_balance_figure,
    ul_survival_figure;
extern const ul_figure ul_table_figure, ul_table_differences_figure;

/* What the curves and regions are called wherever they appear. */
#define UL_LOST_SIGNIFICANCE "significance lost"

#define UL_LOST_ROOT "No estimate under the working law, which is not robustness"
