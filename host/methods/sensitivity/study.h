/* A study ready to be asked about: its datasets (one, or its imputations) on an open back end,
 * with the ordinary fit done. */
#pragma once

#include "host/core/method.h"
#include "host/methods/sensitivity/law.h"
#include "host/methods/sensitivity/preparing.h"

typedef struct {
    unlurk_context *ctx;
    const unlurk_options *options;
    ul_pool pool;
    ul_model_spec spec;
    ul_law law;
    double level;
    ul_dataset *datasets;
    size_t count;
    ul_engine engine;
} ul_study;

#define UL_STUDY(name) ul_study name __attribute__((cleanup(ul_study_close))) = {0}

/* Reads the options, so that a wrong one is refused before any file is read. */
unlurk_status ul_study_begin(unlurk_context *ctx, const unlurk_options *options, ul_study *study);

unlurk_status ul_study_add_tables(ul_study *study, const ul_tables *tables);

/* Opens the back end for about `problems` strengths, and does the ordinary fits. */
unlurk_status ul_study_start(ul_study *study, const char *backend, size_t problems);

/* Refuses data whose ordinary fit failed, and says why it did. */
unlurk_status ul_study_check(const ul_study *study);

/* All of the above. */
unlurk_status ul_study_open(unlurk_context *ctx, const ul_request *request, size_t problems,
                            ul_study *study);

void ul_study_close(ul_study *study);

/* Adds what was analysed, and how, to a result. */
void ul_put_study(const ul_study *study, json_t *result);

/* The c's of strength 1: each Gaussian part's ordinary sigma, averaged over imputations. */
ul_strength ul_unit_strength(const ul_study *study);
