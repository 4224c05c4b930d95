#include "host/fit/hazard.h"
#include "host/model/matrix.h"

static size_t entering(const ul_hazard *self, size_t k) {
    return self->place_of[self->survival->entries[k]];
}

static inline void add_row(const ul_hazard *self, const ul_risk_sums *sums, size_t place,
                           double sign, double *to) {
    for (size_t j = 0; j < sums->width; j++)
        to[j] +=
            sign * self->risk[place] * (sums->values ? sums->values[place * sums->width + j] : 1.0);
}

UL_INLINE void go_back_to(const ul_hazard *self, ul_risk_sums *sums, const ul_event_time *now) {
    if (sums->joined <= now->stratum_start) {
        memset(sums->all, 0, sums->width * sizeof *sums->all);
        sums->joined = sums->left = now->stratum_start;
    }
    memset(sums->tied, 0, sums->width * sizeof *sums->tied);
    for (; sums->joined < now->joined; sums->joined++)
        add_row(self, sums, sums->joined, 1.0,
                sums->joined < now->joined - now->events ? sums->all : sums->tied);
    for (size_t j = 0; j < sums->width; j++)
        sums->all[j] += sums->tied[j];
    for (; sums->left < now->left; sums->left++)
        add_row(self, sums, entering(self, sums->left), -1.0, sums->all);
}

void ul_go_back_to(const ul_hazard *self, ul_risk_sums *sums, const ul_event_time *now) {
    go_back_to(self, sums, now);
}

/* For each row, the sum of steps[t * lead] over the times at which it is at risk, less the next
 * number at that of its own event. */
static void accumulate(const ul_hazard *self, const double *steps, size_t lead, double *out) {
    const ul_survival *survival = self->survival;
    double total = 0.0;
    memset(out, 0, self->rows * sizeof *out);
    for (size_t t = survival->time_count; t-- > 0;) {
        const ul_event_time *now = &survival->times[t],
                            *later = t > 0 && now[-1].stratum_start == now->stratum_start ? now - 1
                                                                                          : NULL;
        total += steps[t * lead];
        for (size_t place = later ? later->joined : now->stratum_start; place < now->joined;
             place++)
            out[place] += total - (place < now->joined - now->events ? 0.0 : steps[t * lead + 1]);
        for (size_t k = later ? later->left : now->stratum_start; k < now->left; k++)
            out[entering(self, k)] -= total;
        total = later ? total : 0.0;
    }
}

/* An event that was drawn twice is two tied events, unless each comes with its own stratum. */
void ul_estimate_hazard(const ul_hazard *self) {
    double all = 0.0, tied = 0.0;
    ul_risk_sums sums = {NULL, 1, 0, 0, &all, &tied};
    for (size_t t = 0; t < self->survival->time_count; t++) {
        const ul_event_time *now = &self->survival->times[t];
        ul_tie_sums own = {0};
        size_t events = 0;
        go_back_to(self, &sums, now);
        for (size_t place = now->joined - now->events; place < now->joined; place++) {
            own.weight += self->event[place];
            const double count = ul_weight_at(self->counts, self->survival->exits[place]);
            events += self->survival->is_nested ? count > 0.0 : (size_t)count;
        }
        for (size_t k = 0; k < events; k++) {
            const double f = (double)k / (double)events, inverse = 1.0 / (all - f * tied),
                         hazard = own.weight / (double)events * inverse;
            own.hazard[0] += hazard;
            own.hazard[1] += hazard * f;
            own.squared[0] += hazard * inverse;
            own.squared[1] += hazard * inverse * f;
            own.squared[2] += hazard * inverse * f * f;
        }
        self->ties[t] = own;
    }
    accumulate(self, self->ties->hazard, sizeof(ul_tie_sums) / sizeof(double), self->cumulative);
}

void ul_change_in_expected(const ul_hazard *self, const double *values, double *work, double *out) {
    double all = 0.0, tied = 0.0;
    ul_risk_sums sums = {values, 1, 0, 0, &all, &tied};
    for (size_t t = 0; t < self->survival->time_count; t++) {
        const double *squared = self->ties[t].squared;
        go_back_to(self, &sums, &self->survival->times[t]);
        work[2 * t] = squared[0] * all - squared[1] * tied;
        work[2 * t + 1] = squared[1] * all - squared[2] * tied;
    }
    accumulate(self, work, 2, out);
    for (size_t place = 0; place < self->rows; place++)
        out[place] = self->risk[place] * (values[place] * self->cumulative[place] - out[place]);
}
