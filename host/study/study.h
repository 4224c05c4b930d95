/* A study: one dataset, or its imputations. */
#pragma once

#include "host/core/method.h"
#include "host/study/outcome_model.h"

/* What became of an estimate that was given with the rows. */
typedef struct {
    bool is_ratio;
    double refitted, shift; /* the engine's own, and what the user's adds to that */
    bool is_reproduced, is_far;
    bool keeps_interval; /* the user's */
} ul_given_estimate;

typedef struct ul_study {
    unlurk_context *ctx;
    const unlurk_options *options;
    ul_arena arena;
    ul_model_spec spec;
    double confidence;
    ul_dataset *datasets;
    size_t count;
    ul_dataset *complete_rows; /* of a table that was imputed here, or NULL */
    /* The ordinary regressions that have been asked for, by family and then by dataset. */
    ul_outcome_model *outcomes[UL_FAMILY_COUNT];
    const double **treatments[UL_FAMILY_COUNT];
    ul_outcome_model *without_treatment; /* in odds */
    struct ul_study *reported; /* of the datasets without the terms of --balance, or NULL */
    ul_given_estimate given;
} ul_study;

#define UL_STUDY(name) ul_study name __attribute__((cleanup(ul_close_study))) = {0}

/* Reads the options, so that a wrong one is refused before any file is read. */
unlurk_status ul_begin_study(unlurk_context *ctx, const unlurk_options *options, ul_study *study);

/* Every column that a study with these options reads. */
unlurk_status ul_want_study(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                            ul_wanted *wanted);

unlurk_status ul_load_study(ul_study *study, const unlurk_data *data);

void ul_close_study(ul_study *study);

/* The study whose regression is reported. */
static inline ul_study *ul_reported_study(ul_study *study) {
    return study->reported ? study->reported : study;
}

/* Whether the result is of the user's estimate, and not of the study's own fit. */
static inline bool ul_keeps_estimate(const ul_study *study) {
    return ul_given(study->options, UL_OPT_ESTIMATE) && !study->given.is_reproduced;
}

/* Adds what was analysed, and how, to a result. */
void ul_put_study(const ul_study *study, json_t *result);

/* Adds "missing_information", and warns if there are too few imputations for it. */
void ul_put_missing_information(const ul_study *study, json_t *result, double fraction);

/* The c's of strength 1: each Gaussian part's ordinary sigma, averaged over imputations. */
ul_strength ul_unit_strength(const ul_study *study);

static inline bool ul_has_probit(const ul_study *study) {
    return study->spec.families[0] == UL_PROBIT || study->spec.families[1] == UL_PROBIT;
}
