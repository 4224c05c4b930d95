/* What tip and analyze share: all that is said about overturning a study's result. */
#pragma once

#include "host/methods/bound/worst_case.h"
#include "host/methods/working_law/benchmarks.h"
#include "host/methods/working_law/contours.h"

typedef struct {
    ul_worst_case worst;
    ul_tipping tipping;
    ul_surface surface; /* over the extent: the square, and the parametric diagonal */
    ul_contours contours;
    ul_benchmarks benchmarks; /* with no list if they were not wanted */
} ul_overturning;

/* Opens the study, and finds its worst case. */
unlurk_status ul_begin_overturning(unlurk_context *ctx, const ul_request *request,
                                   ul_solver *solver, ul_overturning *found);

/* Adds what the working law says, which takes far longer. */
unlurk_status ul_finish_overturning(ul_solver *solver, bool with_benchmarks, ul_overturning *found);

/* What to read a few points off: the surface, or for a cheap study one with no patches. */
ul_surface ul_surface_for_few(const ul_overturning *found);

void ul_put_overturning(const ul_solver *solver, json_t *result, const ul_overturning *found);

/* Cox's model has no work for a GPU, but one that is asked for must be there. */
unlurk_status ul_check_backend(unlurk_context *ctx, const unlurk_options *options);
