#include "host/fit/hazard.h"
#include "host/model/matrix.h"

unlurk_status ul_start_hazard(unlurk_context *ctx, ul_arena *arena, ul_hazard *self) {
    UL_NEW(ctx, arena, self->event, self->rows);
    UL_NEW(ctx, arena, self->cumulative, self->rows);
    UL_NEW(ctx, arena, self->ties, self->survival->time_count);
    UL_NEW(ctx, arena, self->place_of, self->rows);
    for (uint32_t place = 0; place < self->rows; place++)
        self->place_of[self->survival->exits[place]] = place;
    return UNLURK_OK;
}

static size_t entering(const ul_hazard *self, size_t k) {
    return self->place_of[self->survival->entries[k]];
}

/* The sums of r * value over a risk set, and over its events, as it goes back in time. */
typedef struct {
    const double *values; /* by place; or NULL for 1 */
    size_t joined, left;
    double all, tied;
} risk_sums;

UL_INLINE double term_of(const ul_hazard *self, const risk_sums *sums, size_t place) {
    return self->risk[place] * ul_weight_at(sums->values, place);
}

UL_INLINE void go_back_to(const ul_hazard *self, risk_sums *sums, const ul_event_time *now) {
    if (sums->joined <= now->stratum_start)
        *sums = (risk_sums){sums->values, now->stratum_start, now->stratum_start, 0.0, 0.0};
    for (; sums->joined < now->joined - now->events; sums->joined++)
        sums->all += term_of(self, sums, sums->joined);
    for (sums->tied = 0.0; sums->joined < now->joined; sums->joined++)
        sums->tied += term_of(self, sums, sums->joined);
    sums->all += sums->tied;
    for (; sums->left < now->left; sums->left++)
        sums->all -= term_of(self, sums, entering(self, sums->left));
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
    risk_sums sums = {0};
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
        events = self->ignores_ties ? events > 0 : events;
        for (size_t k = 0; k < events; k++) {
            const double f = (double)k / (double)events, inverse = 1.0 / (sums.all - f * sums.tied),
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
    risk_sums sums = {.values = values};
    for (size_t t = 0; t < self->survival->time_count; t++) {
        const double *squared = self->ties[t].squared;
        go_back_to(self, &sums, &self->survival->times[t]);
        work[2 * t] = squared[0] * sums.all - squared[1] * sums.tied;
        work[2 * t + 1] = squared[1] * sums.all - squared[2] * sums.tied;
    }
    accumulate(self, work, 2, out);
    for (size_t place = 0; place < self->rows; place++)
        out[place] = self->risk[place] * (values[place] * self->cumulative[place] - out[place]);
}

static void find_residuals(const ul_hazard *self, const double *values, double *residuals,
                           double *trend) {
    const ul_survival *survival = self->survival;
    const ul_tie_sums *ties = self->ties;
    double stratum_events = 0.0, passed = 0.0;
    risk_sums sums = {.values = values};
    for (size_t t = 0; t < survival->time_count; t++) {
        const ul_event_time *now = &survival->times[t];
        if (t == 0 || now[-1].stratum_start != now->stratum_start) {
            stratum_events = passed = 0.0;
            for (size_t u = t;
                 u < survival->time_count && survival->times[u].stratum_start == now->stratum_start;
                 u++)
                stratum_events += ties[u].weight;
        }
        go_back_to(self, &sums, now);
        const double mean = ties[t].weight == 0.0
                                ? 0.0
                                : (ties[t].hazard[0] * sums.all - ties[t].hazard[1] * sums.tied) /
                                      ties[t].weight,
                     rank = (passed + 0.5 * ties[t].weight) / stratum_events - 0.5;
        passed += ties[t].weight;
        for (size_t place = now->joined - now->events; place < now->joined; place++) {
            residuals[place] = self->event[place] * (values[place] - mean);
            if (trend)
                trend[survival->exits[place]] = rank * residuals[place];
        }
    }
}

unlurk_status ul_score_residuals(unlurk_context *ctx, const ul_hazard *self, const double *values,
                                 double *out, double *trend) {
    UL_TEMPORARY(ctx, work, 2 * self->survival->time_count, double);
    UL_TEMPORARY(ctx, residuals, self->rows, double);
    find_residuals(self, values, residuals, trend);
    ul_change_in_expected(self, values, work, out);
    for (size_t place = 0; place < self->rows; place++)
        out[place] = residuals[place] - out[place];
    return UNLURK_OK;
}

unlurk_status ul_jump_slopes(unlurk_context *ctx, const ul_hazard *self, const double *loads,
                             double *by_index, double *by_weight) {
    const ul_survival *survival = self->survival;
    UL_TEMPORARY(ctx, steps, 2 * survival->time_count, double);
    for (size_t t = 0; t < 2 * survival->time_count; t++)
        steps[t] = loads[t / 2] * self->ties[t / 2].squared[t % 2];
    accumulate(self, steps, 2, by_index);
    for (size_t place = 0; place < self->rows; place++)
        by_weight[place] = by_index[place] *= -self->risk[place];
    for (size_t t = 0; t < survival->time_count; t++) {
        const ul_event_time *now = &survival->times[t];
        for (size_t place = now->joined - now->events;
             self->ties[t].weight > 0.0 && place < now->joined; place++)
            by_weight[place] +=
                loads[t] * self->ties[t].hazard[0] * self->event[place] / self->ties[t].weight;
    }
    return UNLURK_OK;
}
