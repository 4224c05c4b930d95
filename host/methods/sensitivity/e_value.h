/* The E-value of VanderWeele and Ding, "Sensitivity Analysis in Observational Research". */
#pragma once

#include "host/methods/sensitivity/estimates.h"

/* Adds "e_value": null for an outcome that is neither binary nor a count. */
void ul_put_e_value(const ul_study *study, const ul_estimate *ordinary, json_t *result);
