/* Results of the corrections, by estimator, and answers worked out apart from unlurk. */
#pragma once

#include "tests/support/calls.h"

/* The number under a key of the named entry of "estimates". */
double estimated(const unlurk_result *result, const char *estimator, const char *key);

/* Runs the calls of a known.json, either those on simulated files or those on real studies, and
 * compares every number that it lists. */
void expect_known(const char *path, bool real);
