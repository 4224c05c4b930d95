/* The results of a table's rows, and what its joint inference needs of each. */
#pragma once

#include "host/methods/analysis/table/layout.h"
#include "host/methods/bound/bias.h"

enum { UL_MARGIN_NODES = 6 };

/* How far the estimate stands from its null, and its standard error, at biases from 0 to the least
 * that makes it not significant. */
typedef struct {
    bool is_fitted;
    ul_bias_rule rule;
    double df, biases[UL_MARGIN_NODES], margins[UL_MARGIN_NODES], errors[UL_MARGIN_NODES];
    size_t imputations;
} ul_cell_summary;

typedef struct {
    ul_cell_summary summary;
    float *influence;  /* by place in its set, in standard errors, of the first imputation */
    double *estimates; /* by imputation, likewise */
} ul_table_cell;

/* Appends each row to `rows`, with its "warnings", its "notes" and its "study", and fills `cells`
 * in the layout's arena. Ranks share the work. */
unlurk_status ul_fit_cells(ul_table_layout *layout, json_t *rows, ul_table_cell *cells);

/* The strength at which a row's interval reaches its null, if that has the normal tail of
 * `critical`. */
double ul_joint_strength(const ul_cell_summary *of, double critical);
