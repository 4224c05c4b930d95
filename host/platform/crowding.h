/* A team waits for its slowest member at every barrier, so on cores that other work wants too,
 * fewer threads are faster. No result depends on their number. */
#pragma once

typedef struct {
    double looked, waited;    /* when, and the seconds that threads had waited for a core by then */
    double calm_since, pause; /* the seconds of calm after which all threads are tried again */
} ul_crowding;

/* How many threads to use from now on, of `most`, where `team` were used since the last call. */
int ul_fitting_team(ul_crowding *self, int team, int most);
