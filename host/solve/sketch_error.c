#include "host/solve/sketch_error.h"

#include "host/core/limits.h"

ul_law_error *ul_error_under(const ul_solver *sketch, const ul_law *law) {
    ul_law_error *found = sketch->error->laws;
    while (found && !ul_is_same_law(found->law, law))
        found = found->next;
    return found;
}

double ul_sketch_deviation(const ul_solver *sketch, const double *variances) {
    double variance = 0.0;
    for (size_t m = 0; m < sketch->study.count; m++)
        variance += variances[m] * sketch->error->ratios[m];
    return sqrt(variance / (double)sketch->study.count);
}

ul_wald ul_corrected_wald(const ul_solver *sketch, const ul_law *law, ul_coordinates at,
                          const double *effects, const double *variances) {
    const ul_law_error *known = ul_error_under(sketch, law);
    double miss[UL_MISS_NUMBERS] = {0.0}, shifted[UL_MAX_IMPUTATIONS],
           stretched[UL_MAX_IMPUTATIONS];
    if (known && ul_dot_product(at, at) > 0.0)
        ul_add_prediction(&known->misses, at, 1.0, miss);
    const double shift = miss[UL_SHIFT] * ul_sketch_deviation(sketch, variances);
    for (size_t m = 0; m < sketch->study.count; m++) {
        shifted[m] = effects[m] + sketch->error->shifts[m] + shift;
        stretched[m] = variances[m] * sketch->error->ratios[m] * exp(2.0 * miss[UL_STRETCH]);
    }
    return ul_pooled_wald(&sketch->study, shifted, stretched);
}
