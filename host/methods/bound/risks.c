#include "host/methods/bound/risks.h"

#include <gsl/gsl_sort_double.h>

enum { MOST_EVENT_TIMES = 400, EVEN_TIMES = UL_TIME_PARTS / 5 };

static const char *const ARMS[] = {"untreated", "treated"};

/* The event times themselves if they are few, and else even steps; with both ends. */
static unlurk_status choose_times(ul_study *study, ul_risks *found) {
    const ul_follow_up *of = &study->datasets->follow_up;
    const ul_survival *survival = of->by_curve;
    size_t count = 1;
    UL_NEW(study->ctx, &study->arena, found->times, MOST_EVENT_TIMES + 2);
    for (size_t t = 0; t < survival->time_count && count <= MOST_EVENT_TIMES; t++) {
        found->times[count] = of->time[survival->exits[survival->times[t].joined - 1]];
        count += ul_is_before(found->times[count], of->horizon);
    }
    found->times[count++] = of->horizon;
    if (count > MOST_EVENT_TIMES)
        for (count = 0; count <= EVEN_TIMES; count++)
            found->times[count] = of->horizon * (double)count / EVEN_TIMES;
    gsl_sort(found->times, 1, count);
    for (size_t i = 0; i < count; i++)
        if (i == 0 || ul_is_before(found->times[found->count - 1], found->times[i]))
            found->times[found->count++] = found->times[i];
    return UNLURK_OK;
}

unlurk_status ul_find_risks(ul_bound_target *target, ul_strength c, ul_risks *found) {
    ul_study *study = target->study;
    const size_t estimand = ul_leading_estimand(target);
    const double bias = ul_bias_at(&target->rule, c), biases[] = {0.0, bias, -bias};
    *found = (ul_risks){.c = c};
    for (size_t arm = 0; arm < 2; arm++) {
        const ul_contrast alone = {.estimand = estimand, .factors = {arm == 0, arm == 1}};
        UL_TRY(ul_ask_horizon(&target->effects, (ul_risk_question){alone, false, 0.0},
                              &found->risks[arm]));
        UL_TRY(ul_ask_horizon(&target->effects, (ul_risk_question){alone, true, 0.0},
                              &found->times_lost[arm]));
    }
    UL_TRY(choose_times(study, found));
    for (size_t k = 0; k < UL_COUNT(biases); k++) {
        UL_NEW(study->ctx, &study->arena, found->curves[k], found->count);
        for (size_t m = 0; m < study->count; m++)
            UL_TRY(ul_add_risk_curves(study->ctx, target->effects.averaged[m].horizon, estimand,
                                      biases[k], found->times, found->count,
                                      1.0 / (double)study->count, found->curves[k]));
    }
    return UNLURK_OK;
}

static double as_risk(double value) {
    return fmin(fmax(value, 0.0), 1.0);
}

static void put_arm(unlurk_context *ctx, json_t *entry, const ul_risks *found, size_t arm) {
    static const char *const KEYS[] = {"risk", "time_lost"};
    const ul_wald *const walds[] = {&found->risks[arm], &found->times_lost[arm]};
    for (size_t k = 0; k < UL_COUNT(KEYS); k++) {
        json_t *own = ul_put(ctx, entry, KEYS[k], json_object());
        ul_put_number(ctx, own, "estimate", walds[k]->estimate);
        ul_put_number(ctx, own, "std_error", walds[k]->std_error);
        ul_put_number(ctx, own, "conf_low", fmax(walds[k]->conf_low, 0.0));
        ul_put_number(ctx, own, "conf_high",
                      fmin(walds[k]->conf_high, k ? found->times[found->count - 1] : 1.0));
    }
}

static void put_curves(unlurk_context *ctx, json_t *list, const ul_risks *found) {
    /* By arm, in the order of the curves. A bias lowers the treated's risk, and raises the rest's.
     */
    static const char *const KEYS[2][3] = {{"untreated", "untreated_high", "untreated_low"},
                                           {"treated", "treated_low", "treated_high"}};
    for (size_t i = 0; i < found->count; i++) {
        json_t *point = ul_put(ctx, list, NULL, json_object());
        ul_put_number(ctx, point, "time", found->times[i]);
        for (size_t arm = 2; arm-- > 0;)
            for (size_t k = 0; k < UL_COUNT(found->curves); k++)
                ul_put_number(ctx, point, KEYS[arm][k], as_risk(found->curves[k][i][arm]));
    }
}

void ul_put_risks(json_t *result, const ul_bound_target *target, const ul_risks *found) {
    unlurk_context *ctx = target->ctx;
    ul_put_number(ctx, result, "horizon", found->count ? target->study->spec.horizon : NAN);
    put_curves(ctx, ul_put(ctx, result, "curves", json_array()), found);
    json_t *entry = ul_put(ctx, result, "risks", found->count ? json_object() : json_null());
    if (found->count == 0)
        return;
    ul_put_text(ctx, entry, "estimand", ul_estimand_name(target, ul_leading_estimand(target)));
    ul_put_number(ctx, entry, "c_gamma", found->c.gamma);
    ul_put_number(ctx, entry, "c_delta", found->c.delta);
    for (size_t arm = 2; arm-- > 0;)
        put_arm(ctx, ul_put(ctx, entry, ARMS[arm], json_object()), found, arm);
}
