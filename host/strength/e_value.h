/* The E-value of VanderWeele and Ding, "Sensitivity Analysis in Observational Research". */
#pragma once

#include "host/inference/intervals.h"
#include "host/study/study.h"

typedef struct {
    double estimate, interval,
        risk_ratio;      /* NaN for an outcome that is neither binary nor a count */
    char conversion[96]; /* what stands for the risk ratio */
} ul_e_value;

/* `ratio` names what the exponential of a log-linear estimate is, such as "rate ratio". The
 * null is on the estimate's scale. */
bool ul_depends_on_rarity(const char *ratio);
ul_e_value ul_e_value_of_ratio(ul_wald log_ratio, double null, const char *ratio, bool is_rare);
ul_e_value ul_e_value_of_difference(ul_wald difference, double null, double sigma);

/* Of a study's coefficient, as fitted in a family. */
ul_e_value ul_e_value_of(const ul_study *study, ul_family family, ul_wald coefficient, double null);

void ul_put_e_value(unlurk_context *ctx, json_t *parent, const char *key, const ul_e_value *found);
