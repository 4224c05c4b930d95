/* From an estimator's equations to its effects, standard errors and diagnostics. */
#pragma once

#include "host/methods/tsiv/equations.h"
#include "host/methods/tsiv/two_stage.h"

/* Replaces w and g in the solved equations of dr or tr. */
unlurk_status ul_tsiv_make_efficient(const ul_tsiv_sample *sample, ul_arena *arena,
                                     ul_tsiv_equations *equations);

/* Solves any estimator's equations, and fails as ul_tsiv_solve_plain() does. */
unlurk_status ul_tsiv_solve(ul_tsiv_sample *sample, ul_arena *arena, ul_tsiv_estimator estimator,
                            ul_tsiv_equations *equations);

/* The effect where the modifiers are 0, and then its slopes, in the user's units. */
void ul_tsiv_effects(const ul_tsiv_equations *equations, double *effects);

unlurk_status ul_tsiv_std_errors(unlurk_context *ctx, const ul_tsiv_equations *equations,
                                 double *std_errors);

/* With no modifiers, and no survey. */
unlurk_status ul_tsiv_find_robust_set(unlurk_context *ctx, const ul_tsiv_equations *equations,
                                      double confidence, ul_robust_set *set);

enum { UL_TSIV_BINS = 25 };

/* By pi, each row's fitted chance of being in the primary file. NaN if that has no fit. */
typedef struct {
    double least, greatest;
    double effective[2]; /* rows, of the primary and the auxiliary file */
    double thin_share, ratio, p_value;

    /* How many rows of each file have pi in each of some equal bins. */
    double low, width;
    size_t counts[UL_TSIV_BINS][2];
} ul_tsiv_overlap;

typedef struct {
    ul_tsiv_two_stage two_stage;
    ul_tsiv_overlap overlap;
} ul_tsiv_diagnostics;

/* Also gives checks and warnings. The two-stage part is there already. */
unlurk_status ul_tsiv_diagnose(ul_correction *correction, ul_tsiv_sample *sample,
                               ul_tsiv_diagnostics *found);

#define UL_TSIV_NO_OVERLAP ((ul_tsiv_overlap){NAN, NAN, {NAN, NAN}, NAN, NAN, .p_value = NAN})

/* Checks the first stage's F statistic. */
void ul_tsiv_check_first_stage(ul_correction *correction, double f, bool has_robust_set);

/* Adds "diagnostics" and "overlap". */
void ul_tsiv_put_diagnostics(const ul_correction *correction, const ul_tsiv_diagnostics *found,
                             json_t *result);

/* The regression route, for a study whose files are read. */
unlurk_status ul_tsiv_correct_by_regression(ul_correction *correction, const ul_tsiv_study *study);

/* For the weighting route: the F statistic beyond the outcome terms, and perhaps ts2sls's set. */
unlurk_status ul_tsiv_find_first_stage(ul_correction *correction, const ul_tsiv_study *study,
                                       bool wants_set, ul_tsiv_two_stage *found);
