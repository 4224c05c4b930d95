/* A study that is ready to be solved under a working law: its equations on an open back end. */
#pragma once

#include "host/strength/side.h"

#include "host/solve/engine.h"
#include "host/solve/law.h"
#include "host/study/study.h"

typedef struct ul_solver {
    unlurk_context *ctx;
    ul_study study;
    ul_law law;
    ul_engine engine;
    bool has_disagreed; /* with the parametric fit, as has been said */
    struct ul_solver
        *sketch; /* NULL, or the same on fewer rows, on the CPU; it may have one in turn */
    /* These two are set in a sketch. Its estimates are corrected as far as they were checked. */
    struct ul_solver *whole;
    struct ul_sketch_error *error;
} ul_solver;

#define UL_SOLVER(name) ul_solver name __attribute__((cleanup(ul_close_solver))) = {0}

/* Reads the options, so that a wrong one is refused before any file is read. */
unlurk_status ul_begin_solver(unlurk_context *ctx, const unlurk_options *options,
                              ul_solver *solver);

/* Roughly what will be solved, by which "auto" chooses a back end. */
typedef struct {
    size_t points, replicates;
} ul_plan;

/* Opens the back end. A dataset with no ordinary fit has no roots. */
unlurk_status ul_start_solver(ul_solver *solver, ul_plan plan);

/* Loads the study and starts, but refuses data that has no ordinary fit. */
unlurk_status ul_open_solver(ul_solver *solver, const unlurk_data *data, ul_plan plan);

/* Starts another in the same basis and units, on at most `rows` of this rank's rows. */
unlurk_status ul_copy_solver(const ul_solver *solver, size_t rows, const char *backend,
                             ul_solver *copy);

void ul_close_solver(ul_solver *solver);

/* Adds the study, the back end and the law to a result. */
void ul_put_solver(const ul_solver *solver, json_t *result);

/* Whether it is a sketch of rows that are not independent. It knows nothing of their clusters. */
static inline bool ul_lacks_clusters(const ul_solver *solver) {
    return solver->whole && !ul_has_independent_rows(&solver->whole->engine.systems->variance);
}

/* Whether a row is cheap: it has four cells, or a correction that rows share. */
static inline bool ul_has_few_cells(const ul_solver *solver) {
    const ul_family outcome = solver->study.spec.families[0],
                    treatment = solver->study.spec.families[1];
    return ul_has_scale(outcome) || ul_are_binary(outcome, treatment);
}

/* Whether each point takes a noticeable time. */
static inline bool ul_is_costly(const ul_solver *solver) {
    return !ul_has_few_cells(solver) || solver->engine.is_large;
}

static inline ul_tolerance ul_figure_tolerance(const ul_solver *solver) {
    return ul_has_few_cells(solver) ? UL_FIGURE_TOLERANCE : UL_COARSE_TOLERANCE;
}

/* For a solver that has its study. */
ul_side ul_treatment_side(const ul_solver *solver);
ul_side ul_outcome_side(const ul_solver *solver);
