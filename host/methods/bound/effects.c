#include "host/methods/bound/effects.h"

/* Of the bias itself, or near 0 of its unit. */
static const double BIAS_TOLERANCE = 1e-10;

/* In units. A risk or a count that is shifted so far has nowhere left to go. */
static const double FARTHEST_BIAS = 1e9;

enum { NEIGHBOURS = 4, MOST_ROUNDS = 200 };

typedef struct {
    const ul_effects *of;
    ul_risk_question asked; /* A regression reads only its bias. */
} question;

static unlurk_status estimate_averages(void *task, size_t m, double *estimates, double *influence,
                                       double *model_variances) {
    const question *self = task;
    return ul_averages_at(self->of->study->ctx, &self->of->averaged[m], self->asked.bias, estimates,
                          influence, model_variances);
}

static unlurk_status estimate_at_horizon(void *task, size_t m, double *estimate, double *influence,
                                         double *model_variance) {
    const question *self = task;
    *model_variance = 0.0;
    return ul_answer_at_horizon(self->of->study->ctx, self->of->averaged[m].horizon, self->asked,
                                estimate, influence);
}

unlurk_status ul_ask_horizon(ul_effects *self, ul_risk_question asked, ul_wald *found) {
    return ul_infer(self->study, (ul_estimating){1, estimate_at_horizon, &(question){self, asked}},
                    self->arena, &self->influence, found);
}

unlurk_status ul_find_effect(ul_effects *self, size_t effect, double bias, ul_wald *found) {
    ul_wald walds[UL_EFFECTS];
    for (const ul_effect_at *at = self->seen; at < self->seen + self->seen_count; at++) {
        if (at->effect == effect && at->bias == bias) {
            *found = at->wald;
            return UNLURK_OK;
        }
    }
    const bool is_alone = self->averaged->horizon;
    UL_TRY(is_alone ? ul_ask_horizon(self, ul_question_of(effect, bias), &walds[effect])
                    : ul_infer(self->study,
                               (ul_estimating){UL_AVERAGES, estimate_averages,
                                               &(question){self, {.bias = bias}}},
                               self->arena, &self->influence, walds));
    if (self->shift != 0.0)
        walds[effect] = ul_shifted(walds[effect], self->shift, self->study->confidence);
    for (size_t e = is_alone ? effect : 0; e < (is_alone ? effect + 1 : UL_AVERAGES); e++)
        UL_APPEND(self->study->ctx, self->arena, self->seen, self->seen_count,
                  (ul_effect_at){e, bias, walds[e]});
    *found = walds[effect];
    return UNLURK_OK;
}

unlurk_status ul_effect_influence(const ul_effects *self, size_t effect, size_t dataset,
                                  double *estimate, double *influence) {
    const size_t rows = self->study->datasets[dataset].sample.rows;
    double estimates[UL_AVERAGES], unused[UL_AVERAGES];
    if (self->averaged->horizon)
        return ul_answer_at_horizon(self->study->ctx, self->averaged[dataset].horizon,
                                    ul_question_of(effect, 0.0), estimate, influence);
    UL_TRY(ul_averages_at(self->study->ctx, &self->averaged[dataset], 0.0, estimates,
                          self->influence, unused));
    *estimate = estimates[effect];
    if (influence)
        memcpy(influence, self->influence + effect * rows, rows * sizeof *influence);
    return UNLURK_OK;
}

unlurk_status ul_open_effects(ul_effects *self) {
    for (size_t effect = 0; effect < UL_EFFECTS; effect++)
        self->unbiased[effect] = UL_NO_WALD;
    for (size_t k = 0; k < self->count; k++)
        UL_TRY(ul_find_effect(self, self->listed[k], 0.0, &self->unbiased[self->listed[k]]));
    return UNLURK_OK;
}

unlurk_status ul_effect_bounds(ul_effects *effects, size_t effect, double bias, ul_bounds *bounds) {
    ul_wald low, high;
    UL_TRY(ul_find_effect(effects, effect, bias, &low));
    UL_TRY(ul_find_effect(effects, effect, -bias, &high));
    *bounds = (ul_bounds){bias, low.estimate, high.estimate, low.conf_low, high.conf_high};
    return UNLURK_OK;
}

typedef struct {
    size_t effect;
    bool interval;
    double null;
    double sign; /* of the estimate less that, and so of the bias that works against it */
} search;

/* The margin is positive while the result stands. */
typedef struct {
    double bias, margin;
} probe;

static probe probe_of(search of, const ul_effect_at *at) {
    const ul_wald *own = &at->wald;
    const double edge = !of.interval    ? own->estimate
                        : of.sign > 0.0 ? own->conf_low
                                        : own->conf_high;
    return (probe){of.sign * at->bias, of.sign * (edge - of.null)};
}

/* What is known of a root: its bracket, and the probes whose margins are nearest to 0. */
typedef struct {
    double low, high;
    probe nearest[NEIGHBOURS + 1];
    size_t count;
} knowledge;

static knowledge gather(const ul_effects *self, search of) {
    knowledge known = {.high = INFINITY};
    for (size_t i = 0; i < self->seen_count; i++) {
        const probe own = probe_of(of, &self->seen[i]);
        if (self->seen[i].effect == of.effect && own.bias >= 0.0 && !(own.margin > 0.0))
            known.high = fmin(known.high, own.bias);
    }
    for (size_t i = 0; i < self->seen_count; i++) {
        const probe own = probe_of(of, &self->seen[i]);
        if (self->seen[i].effect != of.effect || own.bias < 0.0 || !isfinite(own.margin))
            continue;
        if (own.bias < known.high)
            known.low = fmax(known.low, own.bias);
        size_t place = known.count;
        for (; place > 0 && fabs(own.margin) < fabs(known.nearest[place - 1].margin); place--)
            known.nearest[place] = known.nearest[place - 1];
        known.nearest[place] = own;
        known.count = ul_smaller(known.count + 1, NEIGHBOURS);
    }
    return known;
}

/* Neville's interpolation of the bias at a margin of 0. */
static double interpolate(const probe *probes, size_t count) {
    double biases[NEIGHBOURS] = {NAN};
    for (size_t i = 0; i < count; i++)
        biases[i] = probes[i].bias;
    for (size_t span = 1; span < count; span++)
        for (size_t i = 0; i + span < count; i++)
            biases[i] += (biases[i + 1] - biases[i]) * probes[i].margin /
                         (probes[i].margin - probes[i + span].margin);
    return biases[0];
}

unlurk_status ul_bias_to_overturn(ul_effects *effects, size_t effect, double null, bool interval,
                                  double guess, double *bias) {
    const search of = {effect, interval, null,
                       effects->unbiased[effect].estimate < null ? -1.0 : 1.0};
    const double margin =
        probe_of(of, &(ul_effect_at){effect, 0.0, effects->unbiased[effect]}).margin;
    *bias = isnan(margin) ? NAN : 0.0;
    for (int round = 0; margin > 0.0; round++) {
        const knowledge known = gather(effects, of);
        const double best = known.count > 1 ? interpolate(known.nearest, known.count)
                            : guess > 0.0   ? guess
                                            : effects->unit;
        const double slack = BIAS_TOLERANCE * fmax(known.low, effects->unit),
                     farthest = 4.0 * fmax(known.low, effects->unit);
        const bool inside = best >= known.low - slack && best <= known.high + slack;
        if (known.high - known.low <= slack ||
            (inside && known.count > 1 &&
             fabs(best - interpolate(known.nearest, known.count - 1)) <= slack)) {
            *bias = inside ? best : known.low;
            break;
        }
        if (isinf(known.high) &&
            known.low > FARTHEST_BIAS * fmax(effects->unit, fabs(null)) + margin) {
            *bias = NAN;
            break;
        }
        if (round == MOST_ROUNDS)
            return UL_FAIL(effects->study->ctx, UNLURK_ERR_NUMERIC,
                           "the search for an average effect's tipping point did not settle; look "
                           "for outlying rows");
        /* Every fourth step halves the bracket, so that a poor interpolant cannot stall. */
        const bool trusted = best > known.low && best < known.high && round % 4 != 3;
        ul_wald next;
        UL_TRY(ul_find_effect(effects, effect,
                              of.sign * (isinf(known.high)
                                             ? (best > known.low ? fmin(best, farthest) : farthest)
                                         : trusted ? best
                                                   : 0.5 * (known.low + known.high)),
                              &next));
    }
    return UNLURK_OK;
}
