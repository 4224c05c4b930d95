/* The covariance V* of the reduced forms' coefficients, from leaving out each cluster in turn, and
 * the tests that rest on it. A combination u of the forms has g(u), the sum of u_j b_j. */
#pragma once

#include "host/methods/corrections/reduced_forms.h"

typedef struct {
    const ul_reduced_forms *forms;
    size_t df;          /* of the tests, whose F quantile it allows for */
    double leverage;    /* the greatest share of the information on b that one cluster has */
    double *covariance; /* by form and then entry, both ways; NULL if it does not exist */
} ul_jackknife;

#define UL_TOO_MUCH_LEVERAGE 0.9

/* It leaves out the first way's clusters, and takes no account of strata. */
unlurk_status ul_jackknife_forms(const ul_reduced_forms *forms, size_t df, double confidence,
                                 ul_jackknife *jackknife);

void ul_combine_coefficients(const ul_reduced_forms *forms, const double *u, double *g);

/* The covariance of g(u) with g(other). */
void ul_combine_covariances(const ul_jackknife *jackknife, const double *u, const double *other,
                            double *covariance);

/* Leaves L and L^-1 g, where S = L L' has `lead` rows, and returns g' S^-1 g. Infinite if S is
 * singular. */
double ul_quadratic_form(double *s, size_t size, size_t lead, double *g);

/* The least over u of g' S^-1 g, with the forms and the entries from those given on. `u` is 0 for
 * the other forms. */
unlurk_status ul_least_distance(const ul_jackknife *jackknife, size_t first_form,
                                size_t first_entry, double *least, double *u);
