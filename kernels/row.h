/* The inputs and outputs of one row's score, shared by the cpu and cuda back ends. */
#pragma once

#include "kernels/problem.h"

#define UL_EVEN_SPACING_SLACK 1e-6 /* by which share even support points may differ in spacing */

/* With a binary outcome and treatment, a row tosses three coins at each value of U. */
enum { UL_COIN_UNTREATED, UL_COIN_TREATED, UL_COIN_TREATMENT, UL_COINS };

typedef struct {
    double u, prior, inverse_root_prior;
    double odds[UL_COINS]; /* exp(slope * (u - the middle of the support)) */
} ul_point;

/* All that a problem's rows have in common. */
typedef struct {
    ul_family outcome, treatment;
    int points;
    const ul_point *point;
    double roughness; /* of the posterior of U, with a two-point law on the same ends as 1 */
    double alpha, beta, sigma_y, sigma_z;
    ul_strength c;
    double middle[UL_COINS];    /* U's term in each coin's index, at the middle of the support */
    double half_span[UL_COINS]; /* and how far it strays from there */
    bool coarse;
    bool product_odds; /* Both parts are logit, and `odds` cannot overflow. */
} ul_row_model;

typedef struct {
    ul_real outcome_index, treatment_index, z, y;
} ul_row;

typedef struct {
    ul_real value[UL_MAX_PARAMETERS];
    ul_real slope[UL_MAX_PARAMETERS][UL_MAX_PARAMETERS]; /* d value[i] / d parameter j */
} ul_score;

/* Kernels take this as a constant, so that their loops over parameters unroll. */
typedef struct {
    bool outcome_scale, treatment_scale, slopes;
} ul_shape;

UL_INLINE ul_shape ul_shape_of(ul_family outcome, ul_family treatment, bool slopes) {
    const ul_shape shape = {ul_has_scale(outcome), ul_has_scale(treatment), slopes};
    return shape;
}

UL_INLINE int ul_parameters(ul_shape shape) {
    return UL_FIRST_SCALE + shape.outcome_scale + shape.treatment_scale;
}

/* Runs STATEMENT with `shape` a compile-time copy of `given`. */
#define UL_SHAPE_CASE(number, STATEMENT)                                                           \
    case number: {                                                                                 \
        const ul_shape shape = {((number)&4) != 0, ((number)&2) != 0, ((number)&1) != 0};          \
        STATEMENT;                                                                                 \
    } break;
#define UL_WITH_CONSTANT_SHAPE(given, STATEMENT)                                                   \
    switch (4 * (given).outcome_scale + 2 * (given).treatment_scale + (given).slopes) {            \
    default:                                                                                       \
        UL_SHAPE_CASE(0, STATEMENT)                                                                \
        UL_SHAPE_CASE(1, STATEMENT)                                                                \
        UL_SHAPE_CASE(2, STATEMENT)                                                                \
        UL_SHAPE_CASE(3, STATEMENT)                                                                \
        UL_SHAPE_CASE(4, STATEMENT)                                                                \
        UL_SHAPE_CASE(5, STATEMENT)                                                                \
        UL_SHAPE_CASE(6, STATEMENT)                                                                \
        UL_SHAPE_CASE(7, STATEMENT)                                                                \
    }

/* A log odds this far out is a certainty, to rounding. */
#define UL_SATURATED_INDEX 40.0

/* The posterior's poles are nearest for two points. For m even ones they lie 2 (m - 1) / m times as
 * far, and a coarser quadrature will do. */
static inline double ul_roughness(const ul_law *law) {
    const double m = (double)law->points, *u = law->support;
    for (size_t k = 1; k < law->points; k++)
        if (law->prior[k] != law->prior[0] ||
            fabs((u[k] - u[k - 1]) / (u[1] - u[0]) - 1.0) > UL_EVEN_SPACING_SLACK)
            return 1.0;
    return m > 1.0 ? 0.5 * m / (m - 1.0) : 1.0;
}

/* `point` has room for the law, and must outlive the model. */
static inline ul_row_model ul_row_model_of(const ul_sample *sample, const ul_problem *problem,
                                           ul_point *point) {
    const ul_law *law = problem->law;
    const double *scale = problem->theta + ul_theta_offset(sample->columns, UL_FIRST_SCALE);
    ul_row_model model;
    model.outcome = sample->outcome;
    model.treatment = sample->treatment;
    model.points = (int)law->points;
    model.point = point;
    model.roughness = ul_roughness(law);
    model.alpha = law->alpha;
    model.beta = problem->theta[ul_theta_offset(sample->columns, UL_EFFECT)];
    model.sigma_y = ul_has_scale(sample->outcome) ? exp(*scale++) : 1.0;
    model.sigma_z = ul_has_scale(sample->treatment) ? exp(*scale) : 1.0;
    model.c = problem->c;
    model.coarse = problem->tolerance == UL_COARSE_TOLERANCE;
    model.product_odds = sample->outcome == UL_LOGIT && sample->treatment == UL_LOGIT;

    const double slope[UL_COINS] = {model.c.delta, model.c.delta + model.c.interaction,
                                    model.c.gamma};
    const double middle = 0.5 * (law->support[0] + law->support[law->points - 1]);
    for (int coin = 0; coin < UL_COINS; coin++) {
        model.middle[coin] = slope[coin] * middle;
        model.half_span[coin] = fabs(slope[coin]) * (middle - law->support[0]);
        model.product_odds = model.product_odds && model.half_span[coin] <= UL_SATURATED_INDEX;
    }
    for (size_t k = 0; k < law->points; k++) {
        point[k].u = law->support[k];
        point[k].prior = law->prior[k];
        point[k].inverse_root_prior = 1.0 / sqrt(law->prior[k]);
        for (int coin = 0; coin < UL_COINS; coin++)
            point[k].odds[coin] = exp(slope[coin] * (law->support[k] - middle));
    }
    return model;
}

UL_INLINE ul_real ul_index_or_limit(ul_real index, ul_real separated) {
    return ul_select(separated != 0.0, separated, index);
}

/* What multiplies a row's score[i], and what multiplies a derivative by parameter j. A separated
 * part loses its score, and its index no longer moves. */
typedef struct {
    ul_real of[UL_MAX_PARAMETERS], by[UL_MAX_PARAMETERS];
} ul_row_weights;

UL_INLINE ul_row_weights ul_weigh_row(ul_real weight, ul_real separated_y, ul_real separated_z) {
    const ul_real zero = ul_splat(0.0), one = ul_splat(1.0);
    const ul_real free_y = ul_select(separated_y != 0.0, zero, one);
    const ul_real free_z = ul_select(separated_z != 0.0, zero, one);
    const ul_row_weights weights = {
        {weight * free_y, weight * free_y, weight * free_z, weight, weight},
        {free_y, one, free_z, one, one}};
    return weights;
}
