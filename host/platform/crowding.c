#include "host/platform/crowding.h"

#include <dirent.h>
#include <fcntl.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const double SECONDS_BETWEEN_LOOKS = 0.03;
/* A new thread often waits for a moment on an idle machine, so the first pause is short. */
static const double FIRST_PAUSE = 0.025, LONGEST_PAUSE = 1.0, PAUSE_GROWTH = 4.0;
static const double CROWDED = 0.35; /* threads that wait for a core, on average */

static double seconds_waited_by(DIR *threads, const char *name) {
    char text[NAME_MAX + 16], *second = NULL;
    snprintf(text, sizeof text, "%s/schedstat", name);
    const int file = openat(dirfd(threads), text, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return 0.0;
    const ssize_t length = read(file, text, sizeof text - 1);
    close(file);
    text[length > 0 ? length : 0] = '\0';
    return strtoull(text, &second, 10) ? 1e-9 * (double)strtoull(second, NULL, 10) : 0.0;
}

/* 0 where the system does not say. */
static double seconds_waited(void) {
    DIR *threads = opendir("/proc/self/task");
    double total = 0.0;
    if (!threads)
        return total;
    for (const struct dirent *entry = readdir(threads); entry; entry = readdir(threads))
        total += seconds_waited_by(threads, entry->d_name);
    closedir(threads);
    return total;
}

int ul_fitting_team(ul_crowding *self, int team, int most) {
    const ul_crowding before = *self;
    const double now = omp_get_wtime();
    if (now - before.looked < SECONDS_BETWEEN_LOOKS)
        return team;
    self->looked = now;
    self->waited = seconds_waited();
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
