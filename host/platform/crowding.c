#include "host/platform/crowding.h"

#include "host/platform/resources.h"

#include <math.h>
#include <omp.h>

static const double SECONDS_BETWEEN_LOOKS = 0.03;
/* A new thread often waits for a moment on an idle machine, so the first pause is short. */
static const double FIRST_PAUSE = 0.025, LONGEST_PAUSE = 1.0, PAUSE_GROWTH = 4.0;
static const double CROWDED = 0.35; /* threads that wait for a core, on average */

int ul_fitting_team(ul_crowding *self, int team, int most) {
    const ul_crowding before = *self;
    const double now = omp_get_wtime();
    if (now - before.looked < SECONDS_BETWEEN_LOOKS)
        return team;
    self->looked = now;
    self->waited = ul_seconds_waited();
    const double waiting = (self->waited - before.waited) / (now - before.looked);
    if (before.looked > 0.0 && waiting > CROWDED) {
        self->pause = fmin(LONGEST_PAUSE, fmax(FIRST_PAUSE, PAUSE_GROWTH * before.pause));
        self->calm_since = now;
        return (int)fmax(1.0, team - ceil(waiting));
    }
    if (now - before.calm_since < before.pause)
        return team;
    if (team == most)
        self->pause = 0.0;
    self->calm_since = now;
    return most;
}
