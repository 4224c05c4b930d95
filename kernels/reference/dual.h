/* Numbers that carry their derivatives by a row's parameters (forward mode). */
#pragma once

#include "kernels/problem.h"

typedef struct {
    double value, slope[UL_MAX_PARAMETERS];
} dual;

static inline dual dual_constant(double value) {
    return (dual){.value = value};
}

static inline dual dual_variable(double value, int parameter) {
    dual x = {.value = value};
    x.slope[parameter] = 1.0;
    return x;
}

/* f(a, b), given its value and its two partial derivatives. */
static inline dual dual_chain(double value, double by_a, dual a, double by_b, dual b) {
    dual result = {.value = value};
    for (int j = 0; j < UL_MAX_PARAMETERS; j++)
        result.slope[j] = by_a * a.slope[j] + by_b * b.slope[j];
    return result;
}

/* f(a), given its value and its derivative. */
static inline dual dual_apply(double value, double derivative, dual a) {
    return dual_chain(value, derivative, a, 0.0, dual_constant(0.0));
}

static inline dual dual_add(dual a, dual b) {
    return dual_chain(a.value + b.value, 1.0, a, 1.0, b);
}

static inline dual dual_subtract(dual a, dual b) {
    return dual_chain(a.value - b.value, 1.0, a, -1.0, b);
}

static inline dual dual_multiply(dual a, dual b) {
    return dual_chain(a.value * b.value, b.value, a, a.value, b);
}

static inline dual dual_divide(dual a, dual b) {
    const double ratio = a.value / b.value;
    return dual_chain(ratio, 1.0 / b.value, a, -ratio / b.value, b);
}

/* scale * a + shift */
static inline dual dual_affine(double scale, dual a, double shift) {
    return dual_apply(scale * a.value + shift, scale, a);
}

static inline dual dual_exp(dual a) {
    const double value = exp(a.value);
    return dual_apply(value, value, a);
}
