/* "A confounder 1, 2 and 3 times as strong as age": observed covariates as yardsticks for U. */
#pragma once

#include "host/methods/sensitivity/tipping.h"

/* Refuses a --benchmark that names no covariate, before any long work. */
unlurk_status ul_check_benchmarks(const ul_study *study);

/* Adds "benchmarks", the strongest first: those of --benchmark, or else every covariate's. */
unlurk_status ul_add_benchmarks(ul_study *study, const ul_tipping *tipping, json_t *result);
