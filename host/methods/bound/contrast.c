#include "host/methods/bound/contrast.h"

double ul_contrast_of(ul_contrast how, const double totals[UL_TOTALS], double loads[UL_TOTALS]) {
    const double in_group[2] = {ul_covers(how.estimand, 0), ul_covers(how.estimand, 1)},
                 weight = in_group[0] * totals[UL_PARTS] + in_group[1] * totals[UL_PARTS + 1];
    double value = 0.0;
    memset(loads, 0, UL_TOTALS * sizeof *loads);
    for (size_t arm = 0; arm < 2; arm++) {
        const double average = ((in_group[0] ? totals[arm] : 0.0) +
                                (in_group[1] ? totals[2 + arm] : 0.0)) /
                               weight,
                     kept = how.is_clamped ? fmin(fmax(average, 0.0), 1.0) : average,
                     slope =
                         kept != average ? 0.0 : how.factors[arm] / (how.in_logs ? average : 1.0);
        value += how.factors[arm] * (how.in_logs ? log(kept) : kept);
        for (size_t group = 0; group < 2; group++) {
            loads[2 * group + arm] = in_group[group] * slope / weight;
            loads[UL_PARTS + group] -= in_group[group] * slope * average / weight;
        }
    }
    return value;
}
