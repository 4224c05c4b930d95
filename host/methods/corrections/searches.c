#include "host/methods/corrections/searches.h"

enum { MOST_ROUNDS = 2000, HALVINGS = 50 };
/* A valley is about 1 / sqrt(F) wide, and full compliance makes F huge. */
static const double SHORTEST_STEP = 1e-12, LONGEST_STEP = 0.1, GROWTH = 1.5;

typedef struct {
    double (*function)(const void *task, const double *angles);
    const void *task;
    size_t count;
    double *best, least;
} search;

/* Tries a grid around the best point, with `side` points to a side. True if one is better. */
static bool try_grid(search *self, size_t side, double step) {
    const double before = self->least;
    double centre[UL_MOST_ANGLES], point[UL_MOST_ANGLES];
    size_t points = 1;
    for (size_t j = 0; j < self->count; j++, points *= side)
        centre[j] = self->best[j];
    for (size_t number = 0; number < points; number++) {
        for (size_t j = 0, rest = number; j < self->count; j++, rest /= side)
            point[j] = centre[j] + step * ((double)(rest % side) - 0.5 * (double)(side - 1));
        const double value = self->function(self->task, point);
        if (value < self->least) {
            self->least = value;
            memcpy(self->best, point, self->count * sizeof *point);
        }
    }
    return self->least < before;
}

unlurk_status ul_search_angles(unlurk_context *ctx,
                               double (*function)(const void *task, const double *angles),
                               const void *task, size_t count, double *angles) {
    const size_t side = count == 1 ? 401 : count == 2 ? 61 : 21;
    search self = {function, task, count, memset(angles, 0, count * sizeof *angles), INFINITY};
    double step = M_PI / (double)side;
    try_grid(&self, side, step);
    for (int round = 0; round < MOST_ROUNDS && step >= SHORTEST_STEP; round++) {
        UL_TRY(ul_poll(ctx));
        step = try_grid(&self, 3, step) ? fmin(GROWTH * step, LONGEST_STEP) : 0.5 * step;
    }
    return UNLURK_OK;
}

double ul_bisect(bool (*is_inside)(const void *task, double point), const void *task, double inside,
                 double outside) {
    for (int halving = 0; halving < HALVINGS; halving++) {
        const double middle = 0.5 * (inside + outside);
        *(is_inside(task, middle) ? &inside : &outside) = middle;
    }
    return 0.5 * (inside + outside);
}
