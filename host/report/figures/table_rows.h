/* The rows of `table`, as its words, its tables and its figures all read them. */
#pragma once

#include "host/report/figures/scale.h"

#define UL_ROW_KEYS                                                                                \
    "outcome,event,treatment,by,group,n,events,effect,estimand,horizon,link,level,null,sigma,"     \
    "estimate,std_error,conf_low,conf_high,p_value,significance,zero,factor,joint_significance,"   \
    "e_value,e_value_interval,benchmark/name,benchmark/multiple,benchmark/strength,"               \
    "robustness_value,oster_delta,is_negative_control,control_strength,reason"

static inline bool ul_is_fitted(const json_t *row) {
    return json_is_null(ul_at(row, "reason"));
}

static inline bool ul_is_control(const json_t *row) {
    return json_is_true(ul_at(row, "is_negative_control"));
}

/* Whether a confounder as strong as the negative controls show could overturn it. */
static inline bool ul_yields_to_controls(const json_t *row) {
    return ul_number_at(row, "significance") > 0.0 &&
           ul_number_at(row, "significance") <= ul_number_at(row, "control_strength");
}

ul_scale ul_row_scale(const json_t *row);

/* Whether it belongs with the ratios. One with no fit goes with the other rows of its outcome. */
bool ul_is_among_ratios(const json_t *result, const json_t *row);

/* Like "stroke" or "stroke = no"; like "sex = F", or "" for everyone; and like "stroke (sex = F)".
 * `result` has the labels, and may be NULL. */
ul_label ul_outcome_name(const json_t *result, const json_t *row);
ul_label ul_group_name(const json_t *result, const json_t *row);
ul_label ul_row_name(const json_t *result, const json_t *row);

/* One of a row's strengths, as a factor or else in standard deviations. "-" for none. */
ul_label ul_row_strength(const json_t *row, const char *key);
