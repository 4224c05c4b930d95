/* The estimating equations of one table, and the units in which they are solved. */
#pragma once

#include "host/model/design.h"
#include "host/model/response.h"
#include "host/solve/engine.h"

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

/* A strength in the units in which the dataset is solved. */
static inline ul_strength ul_scaled_strength(const ul_dataset *dataset, ul_strength c) {
    const ul_part *y = &dataset->outcome, *z = &dataset->treatment;
    return (ul_strength){c.gamma / z->scale, (c.delta + c.interaction * z->centre) / y->scale,
                         c.interaction * z->scale / y->scale};
}

/* What multiplies the effect as solved to give it in the user's units. */
static inline double ul_effect_unit(const ul_dataset *dataset) {
    return dataset->outcome.scale / dataset->treatment.scale;
}
