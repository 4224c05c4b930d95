/* Searches over angles, which make a whole line or space compact. */
#pragma once

#include "host/core/context.h"

enum { UL_MOST_ANGLES = 3 };

/* Where a function of `count` angles is least: on a grid from -pi/2 to pi/2, and then by a pattern
 * search. It need not be smooth, or finite. */
unlurk_status ul_search_angles(unlurk_context *ctx,
                               double (*function)(const void *task, const double *angles),
                               const void *task, size_t count, double *angles);

/* The edge of a set, between a point inside it and one outside. */
double ul_bisect(bool (*is_inside)(const void *task, double point), const void *task, double inside,
                 double outside);
