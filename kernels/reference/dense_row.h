/* One row's score from the dense m x m Fredholm matrix, exactly as the method states it. */
#pragma once

#include "kernels/reference/dual.h"

typedef struct ul_dense_work ul_dense_work;

ul_dense_work *ul_dense_work_create(size_t max_points);
void ul_dense_work_free(ul_dense_work *work);

typedef struct {
    dual t[UL_MAX_PARAMETERS]; /* unweighted, and 0 for a part that is separated */
    double log_likelihood;
} ul_dense_score;

ul_dense_score ul_dense_row(const ul_sample *sample, const ul_problem *problem, size_t row,
                            ul_dense_work *work);
