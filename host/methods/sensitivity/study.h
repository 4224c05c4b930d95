/* A study ready to be asked about: its datasets (one, or its imputations) on an open back end,
 * with the ordinary fit done. */
#pragma once

#include "host/core/method.h"
#include "host/methods/sensitivity/law.h"
#include "host/methods/sensitivity/preparing.h"

typedef struct {
    unlurk_context *ctx;
    const unlurk_options *options;
    ul_arena arena;
    ul_model_spec spec;
    ul_law law;
    double confidence;
    ul_dataset *datasets;
    size_t count;
    ul_engine engine;
    bool has_disagreed; /* from the parametric fit, as has been said */
} ul_study;

#define UL_STUDY(name) ul_study name __attribute__((cleanup(ul_study_close))) = {0}

/* Reads the options, so that a wrong one is refused before any file is read. */
unlurk_status ul_study_begin(unlurk_context *ctx, const unlurk_options *options, ul_study *study);

/* Opens the back end for about `problems` strengths, and does the ordinary fits. */
unlurk_status ul_study_start(ul_study *study, const char *backend, size_t problems);

/* Reads the data of a study that has begun. That is all that the worst case needs. */
unlurk_status ul_study_load(ul_study *study, const unlurk_data *data);

/* Loads a study that has begun, and starts it. Refuses data whose ordinary fit fails. */
unlurk_status ul_study_open(ul_study *study, const unlurk_data *data, size_t problems);
void ul_study_close(ul_study *study);

/* Starts the same study, in the same basis and units, on at most `rows` of this rank's rows. */
unlurk_status ul_study_copy(const ul_study *study, size_t rows, const char *backend,
                            ul_study *copy);

/* Adds what was analysed, and how, to a result. */
void ul_put_study(const ul_study *study, json_t *result);

/* Adds "missing_information", and warns if there are too few imputations for it. */
void ul_put_missing_information(const ul_study *study, json_t *result, double fraction);

/* The c's of strength 1: each Gaussian part's ordinary sigma, averaged over imputations. */
ul_strength ul_unit_strength(const ul_study *study);

/* The refusal of a dataset whose outcome, or else whose treatment, has no finite regression. */
unlurk_status ul_refuse_separation(unlurk_context *ctx, const ul_dataset *dataset,
                                   bool in_treatment);

/* Whether a row is cheap: it has four cells, or a correction that rows share. */
static inline bool ul_has_few_cells(const ul_study *study) {
    const ul_family outcome = study->spec.families[0], treatment = study->spec.families[1];
    return ul_has_scale(outcome) || (ul_is_binary(outcome) && ul_is_binary(treatment));
}

/* Whether each point takes a noticeable time. */
static inline bool ul_is_costly(const ul_study *study) {
    return !ul_has_few_cells(study) || study->engine.systems->pilot ||
           (study->engine.systems->sample.levels > 0 &&
            study->engine.rows >= study->ctx->thresholds.pilot_rows);
}
