/* The largest coordinates of normal vectors, for work that opens no back end. */
#pragma once

#include "kernels/backend.h"

enum { UL_DRAWS_AT_ONCE = 64 };

static inline size_t ul_room_for_draws(const ul_normal_law *law) {
    return (law->rank + 1 + law->points) * UL_DRAWS_AT_ONCE;
}

void ul_draw_some_maxima(uint64_t seed, const ul_normal_law *law, size_t first, size_t count,
                         double *scratch, double *restrict maxima);
