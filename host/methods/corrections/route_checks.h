/* What the regression routes find of their regressors, and the doubts that follow. */
#pragma once

#include "host/methods/corrections/correction.h"
#include "host/methods/corrections/jackknife.h"

/* NaN where there is none. */
typedef struct {
    double leverage, overid_statistic, overid_p;
} ul_route_diagnostics;

#define UL_NO_ROUTE_DIAGNOSTICS ((ul_route_diagnostics){NAN, NAN, NAN})

/* Whether V* exists, and is that of the survey. */
static inline bool ul_serves_sets(const ul_jackknife *jackknife) {
    return jackknife->covariance && jackknife->forms->survey->sampling.plan.count == 1;
}

/* Finds J, and `u` where it is reached. With no `spare` degree of freedom it is no diagnostic. */
unlurk_status ul_test_overidentification(const ul_jackknife *jackknife, size_t first_entry,
                                         size_t spare, ul_route_diagnostics *found, double *u);

/* `regressors` is their name, like "instruments". A J whose V* is not the survey's gives its
 * warning, and is then cleared. */
void ul_check_route(ul_correction *correction, const ul_jackknife *jackknife,
                    ul_route_diagnostics *found, const char *regressors);

void ul_put_route_diagnostics(unlurk_context *ctx, const ul_route_diagnostics *found,
                              json_t *diagnostics);
