/* What a sketch's estimates miss. That is small and smooth in the strength, so it is measured on
 * all rows at a few points, and predicted between them. See "The sketch" in docs/solver.md. */
#pragma once

#include "host/inference/pooling.h"
#include "host/solve/kriging.h"
#include "host/solve/solver.h"

/* A miss is of the effect, in standard errors, and of the standard error's logarithm. */
enum { UL_SHIFT, UL_STRETCH, UL_MISS_NUMBERS };

typedef struct {
    ul_coordinates at;
    double surprise; /* its miss, over its scale and the root of its deviation */
} ul_sketch_check;

typedef struct ul_law_error {
    struct ul_law_error *next;
    const ul_law *law;
    ul_kriging misses;
    ul_sketch_check *checks;
    size_t count;
    double last_news; /* by how much the last check was missed, in standard errors */
} ul_law_error;

typedef struct ul_sketch_error {
    double *shifts, *ratios; /* by dataset, of the effect and of its variance at c = 0 */

    ul_law_error *laws;
    double left;
} ul_sketch_error;

/* NULL if nothing is known under this law. */
ul_law_error *ul_error_under(const ul_solver *sketch, const ul_law *law);

/* The standard error of a miss's unit: the mean over the datasets, as it is once c = 0 is exact. */
double ul_sketch_deviation(const ul_solver *sketch, const double *variances);

/* From the effects and variances that a sketch gave, by dataset. */
ul_wald ul_corrected_wald(const ul_solver *sketch, const ul_law *law, ul_coordinates at,
                          const double *effects, const double *variances);
