/* What negcontrol, mnar or tsiv finds, and the result that is written from it. */
#pragma once

#include "host/inference/bootstrap.h"
#include "host/inference/intervals.h"
#include "host/methods/corrections/corrector.h"

typedef struct {
    const ul_estimator *estimator;
    const char *term;   /* of a slope, or NULL */
    const char *status; /* NULL in a method whose estimators never fail alone */
    ul_effect effect;
    bool never_resampled;
    ul_boot_summary boot;
} ul_correction_entry;

/* A diagnostic in words. */
typedef struct {
    const char *name, *text;
    bool warned;
} ul_check;

struct ul_correction {
    unlurk_context *ctx;
    const unlurk_options *options;
    ul_arena arena;
    double confidence;

    ul_wanted wanted; /* the columns that each of its files must have */
    size_t rows, rows_dropped;
    ul_response outcome, treatment; /* for their names and levels */
    ul_terms covariates;

    ul_correction_entry *entries;
    size_t entry_count;
    ul_check *checks;
    size_t check_count;
    size_t replicates; /* of the bootstrap */
    void *own;         /* the method's other findings, in the arena */
};

#define UL_CORRECTION(name) ul_correction name __attribute__((cleanup(ul_correction_free))) = {0}
void ul_correction_free(ul_correction *found);

unlurk_status ul_correct(unlurk_context *ctx, const ul_corrector *corrector,
                         const ul_request *request, ul_correction *found);

/* Runs a correction, and writes its result. */
unlurk_status ul_run_correction(unlurk_context *ctx, const ul_request *request, json_t *result);

unlurk_status ul_add_entry(ul_correction *found, ul_correction_entry entry);

void ul_add_check(ul_correction *found, const char *name, bool warned, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Gives every entry its summary. The refit leaves a value for each; the estimates are set here.
 * With a count of 0 nothing happens. */
unlurk_status ul_resample_entries(ul_correction *found, ul_bootstrap bootstrap);

/* Adds an object that names an estimator, or its slope by `term`, to a list, and returns it. */
json_t *ul_put_estimator(unlurk_context *ctx, json_t *list, const ul_estimator *estimator,
                         const char *term);
