#include "host/methods/bound/incidence.h"

/* Under this, the slope of a small power of 1 - F would overflow. */
static const double NOBODY = 1e-290;

static const double SMALL_JUMP = 0.01;

typedef struct {
    double competing;     /* d2 */
    double stays, leaves; /* exp(-d), and (1 - exp(-d)) / d */
    double stays_slope, leaves_slope;
} transition;

/* Nearly all jumps are small, and a series is then as exact as expm1 and far quicker. */
static inline transition transition_at(const ul_incidence *curve, size_t j) {
    const double competing = curve->risks[1] * curve->steps[j].jumps[1],
                 d = curve->risks[0] * curve->steps[j].jumps[0] + competing;
    if (curve->is_plain)
        return (transition){competing, d < 1.0 - 1e-12 ? 1.0 - d : 0.0, 1.0, -1.0, 0.0};
    if (d > SMALL_JUMP) {
        const double stays = exp(-d), leaves = (1.0 - stays) / d;
        return (transition){competing, stays, leaves, -stays, (stays - leaves) / d};
    }
    const double rest = 0.5 - d * (1.0 / 6 - d * (1.0 / 24 - d * (1.0 / 120 - d * (1.0 / 720)))),
                 leaves = 1.0 - d * rest, stays = 1.0 - d * leaves;
    return (transition){competing, stays, leaves, -stays, rest - leaves};
}

void ul_follow_incidence(const ul_incidence *curve) {
    double surviving = 1.0, competed = 0.0;
    for (size_t j = 0; j < curve->count; j++) {
        const transition step = transition_at(curve, j);
        competed += surviving * step.leaves * step.competing;
        surviving = surviving * step.stays > NOBODY ? surviving * step.stays : 0.0;
        curve->states[j] = (ul_survival_state){surviving, surviving + competed};
    }
}

/* The weight of the risk after step j in a measure. */
static double span_of(const ul_incidence *curve, ul_measure measure, size_t j) {
    if (!measure.is_time_lost)
        return j + 1 == curve->count;
    return fmax(0.0, (j + 1 < curve->count ? curve->steps[j + 1].time : curve->horizon) -
                         curve->steps[j].time);
}

double ul_measure_incidence(const ul_incidence *curve, ul_measure measure) {
    double sum = 0.0;
    for (size_t j = measure.is_time_lost || curve->count == 0 ? 0 : curve->count - 1;
         j < curve->count; j++) {
        const double spared = curve->states[j].spared;
        sum += span_of(curve, measure, j) *
               (1.0 - (measure.power == 1.0 ? spared : pow(spared, measure.power)));
    }
    return sum;
}

/* The recursion, run backwards with the slopes by S and F2. */
void ul_add_jump_loads(const ul_incidence *curve, ul_measure measure, double plain, double shifted,
                       double (*loads)[UL_KINDS_OF_EVENT]) {
    double by_surviving = 0.0, by_competed = 0.0;
    for (size_t j = curve->count; j-- > 0;) {
        const transition step = transition_at(curve, j);
        const double span = span_of(curve, measure, j), spared = curve->states[j].spared,
                     before = j > 0 ? curve->states[j - 1].surviving : 1.0;
        const double steepness = measure.power == 1.0 ? 1.0
                                 : span == 0.0 || shifted == 0.0 || spared == 0.0
                                     ? 0.0
                                     : measure.power * pow(spared, measure.power - 1.0),
                     by_spared = -span * (plain + shifted * steepness);
        by_surviving += by_spared;
        by_competed += by_spared;
        const double by_jump = before * (by_surviving * step.stays_slope +
                                         by_competed * step.competing * step.leaves_slope);
        loads[j][0] += curve->risks[0] * by_jump;
        loads[j][1] += curve->risks[1] * (by_jump + before * by_competed * step.leaves);
        by_surviving = by_surviving * step.stays + by_competed * step.leaves * step.competing;
    }
}
