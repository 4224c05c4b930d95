/* Stacked estimating equations, and the sandwich of means that depend on their solution.
 *
 * A row meets the coefficients only through its fitted values, and each equation is a row of a
 * design times a factor. So the full Jacobian needs derivatives by a few fitted values, not by
 * every coefficient, and the rest is matrix products. */
#pragma once

#include "host/fit/regression.h"

enum { UL_MOST_STACKED = 6 };

/* It has `outputs` fitted values under each of its designs, which share the coefficients. The first
 * design is the observed one, which its equations use. With no outputs the model is absent. */
typedef struct {
    const ul_matrix *designs;
    size_t design_count, outputs;
    bool logit; /* The outputs are the probabilities of levels 1, 2 and so on. */
    const double *coefficients;
} ul_stacked_model;

typedef struct {
    size_t number;
    const double *fitted[UL_MOST_STACKED]; /* by model, design and output; NULL if absent */
    double *factors[UL_MOST_STACKED];      /* to set, by model and output */
    double *targets;                       /* to set */
    double *work;
} ul_stack_row;

typedef struct {
    size_t rows;
    const double *weight; /* how often each row counts, with mean 1, or NULL */
    ul_stacked_model models[UL_MOST_STACKED];
    size_t targets, work; /* how many numbers of each a row has */
    void (*evaluate)(const void *task, const ul_stack_row *row);
    const void *task;
} ul_stack;

/* Evaluates each row that has weight once, and averages the targets. */
unlurk_status ul_stack_means(unlurk_context *ctx, const ul_stack *stack, double *means);

/* Each row's influence on the targets' means, a column each. NaN if the Jacobian is singular. */
unlurk_status ul_stack_influence(unlurk_context *ctx, const ul_stack *stack, const double *means,
                                 double *influence);
