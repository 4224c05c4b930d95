#include "kernels/reference/distributions.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_math.h>
#include <gsl/gsl_sf_erf.h>
#include <gsl/gsl_sf_gamma.h>

static const double MOST_NODES = 1e6;

static ul_reference_density logit(double value, dual index) {
    const double mean = gsl_cdf_logistic_P(index.value, 1.0),
                 rest = gsl_cdf_logistic_Q(index.value, 1.0);
    const double against = value > 0.0 ? -index.value : index.value,
                 score = value > 0.0 ? rest : -mean;
    const double log_density = -fmax(against, 0.0) - log1p(exp(-fabs(against)));
    return (ul_reference_density){.log_density = dual_apply(log_density, score, index),
                                  .index_score = dual_apply(score, -mean * rest, index)};
}

static ul_reference_density probit(double value, dual index) {
    const double sign = value > 0.0 ? 1.0 : -1.0, against = -sign * index.value;
    const double hazard = against < -37.0 ? 0.0 : gsl_sf_hazard(against);
    const double log_density = gsl_sf_log_erfc(against / M_SQRT2) - M_LN2;
    return (ul_reference_density){
        .log_density = dual_apply(log_density, sign * hazard, index),
        .index_score = dual_apply(sign * hazard, hazard * (against - hazard), index)};
}

static ul_reference_density gaussian(double value, dual index, dual log_sigma) {
    const dual residual = dual_affine(-1.0, index, value);
    const dual score = dual_multiply(residual, dual_exp(dual_affine(-2.0, log_sigma, 0.0)));
    const dual square = dual_multiply(residual, score);
    return (ul_reference_density){
        .log_density = dual_subtract(dual_affine(-0.5, square, -0.5 * (M_LN2 + M_LNPI)), log_sigma),
        .index_score = score,
        .scale_score = dual_affine(1.0, square, -1.0)};
}

static ul_reference_density poisson(double value, dual index) {
    const dual mean = dual_exp(index);
    return (ul_reference_density){
        .log_density = dual_subtract(dual_affine(value, index, -gsl_sf_lngamma(value + 1.0)), mean),
        .index_score = dual_affine(-1.0, mean, value)};
}

ul_reference_density ul_reference_density_of(ul_family family, double value, dual index,
                                             dual log_sigma) {
    switch (family) {
    case UL_LOGIT:
        return logit(value, index);
    case UL_PROBIT:
        return probit(value, index);
    case UL_GAUSSIAN:
        return gaussian(value, index, log_sigma);
    case UL_POISSON:
        return poisson(value, index);
    default:
        return (ul_reference_density){.log_density = dual_constant(NAN)};
    }
}

ul_reference_nodes ul_reference_nodes_of(ul_family family, double one, double other, double sigma,
                                         double turn) {
    const double least = fmin(one, other), greatest = fmax(one, other);
    double first = 0.0, last = 1.0, step = 1.0;
    if (family == UL_GAUSSIAN) {
        /* The posterior of U steepens as the means part, and then 0.3 sigma is too coarse. */
        step = fmin(sigma * fmin(0.3, fmax(0.09, 0.5 * sigma / (greatest - least))), 0.3 / turn);
        first = least - 7.5 * sigma;
        last = greatest + 7.5 * sigma;
    } else if (family == UL_POISSON) {
        first = fmax(0.0, floor(exp(least) - 9.0 * exp(0.5 * least)));
        last = exp(greatest) + 9.0 * exp(0.5 * greatest) + 12.0;
    }
    const double count = floor((last - first) / step) + 1.0;
    return (ul_reference_nodes){first, step, count <= MOST_NODES ? (size_t)count : 0};
}
