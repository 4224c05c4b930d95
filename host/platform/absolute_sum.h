/* In place of cblas_dasum(), whose last bit in OpenBLAS depends on the address of the values. */
#pragma once

#include <math.h>
#include <stddef.h>

static inline double ul_absolute_sum(const double *values, size_t count) {
    double sum = 0.0;
    for (size_t i = 0; i < count; i++)
        sum += fabs(values[i]);
    return sum;
}
