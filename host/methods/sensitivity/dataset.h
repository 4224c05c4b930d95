/* From a table to the estimating equations of a sensitivity analysis. */
#pragma once

#include "host/model/design.h"
#include "host/model/response.h"
#include "host/solve/engine.h"

/* What the options say about the model, before any data is seen. */
typedef struct {
    const unlurk_options *options;
    ul_piece outcome, treatment;
    ul_terms covariates;
    ul_family families[2]; /* the outcome's and the treatment's; UL_FAMILY_COUNT until known */
    bool intercept;
    ul_wanted wanted;
} ul_model_spec;

/* One part of the model. A Gaussian one is solved as (value - centre) / scale. */
typedef struct {
    ul_response response;
    double centre, scale; /* The scale is then the ordinary fit's residual sigma. */
} ul_part;

typedef struct {
    ul_system system;
    ul_design design;
    ul_part outcome, treatment;
    size_t rows, units, rows_dropped; /* over all ranks' shards */
} ul_dataset;

unlurk_status ul_read_model_spec(unlurk_context *ctx, ul_pool *pool, const unlurk_options *options,
                                 ul_model_spec *spec);

/* Settles the spec's families if they were open. The dataset keeps nothing of the table. */
unlurk_status ul_dataset_of(unlurk_context *ctx, ul_pool *pool, ul_model_spec *spec,
                            const ul_table *table, ul_dataset *dataset);

/* A strength in the units in which the dataset is solved. */
ul_strength ul_scaled_strength(const ul_dataset *dataset, ul_strength c);

/* What multiplies the effect as solved to give it in the user's units. */
static inline double ul_effect_unit(const ul_dataset *dataset) {
    return dataset->outcome.scale / dataset->treatment.scale;
}

/* Scales the Gaussian parts and sets the starting values, by least squares. */
unlurk_status ul_standardise(unlurk_context *ctx, ul_pool *pool, ul_dataset *dataset);
