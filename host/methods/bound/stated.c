#include "host/methods/bound/stated.h"

#include "host/core/generator.h"
#include "host/core/limits.h"

#include <gsl/gsl_statistics_double.h>

enum { TREATED, UNTREATED, DIFFERENCE, EFFECT, PARAMETERS };
static const ul_option OPTIONS[PARAMETERS] = {UL_OPT_U_TREATED, UL_OPT_U_UNTREATED,
                                              UL_OPT_U_DIFFERENCE, UL_OPT_U_EFFECT};

static const double LARGEST = 1e100;

static const ul_setting *list_of(const unlurk_options *options, size_t parameter) {
    return &options->settings[OPTIONS[parameter]];
}

unlurk_status ul_check_stated(unlurk_context *ctx, const unlurk_options *options) {
    bool has[PARAMETERS], has_any = false;
    double crossed = 1.0;
    for (size_t k = 0; k < PARAMETERS; k++) {
        const ul_setting *list = list_of(options, k);
        has_any |= has[k] = list->given;
        crossed *= (double)ul_larger(list->count, 1);
        for (const double *value = list->numbers; value < list->numbers + list->count; value++) {
            if (k <= UNTREATED && !(*value >= 0.0 && *value <= 1.0))
                return UL_BAD_CALL(ctx,
                                   "--%s holds %g, but a share lies from 0 to 1; give 20%% as 0.2",
                                   ul_option_name(OPTIONS[k]), *value);
            if (!(fabs(*value) < LARGEST))
                return UL_BAD_CALL(
                    ctx, "--%s holds %g, which is too large to compute with; check its units",
                    ul_option_name(OPTIONS[k]), *value);
        }
    }
    if (has_any &&
        (!has[EFFECT] || has[TREATED] != has[UNTREATED] || has[TREATED] == has[DIFFERENCE]))
        return UL_BAD_CALL(ctx, "a stated confounder needs --u-effect, and either both --u-treated "
                                "and --u-untreated or else --u-difference");
    if (crossed > UL_MAX_GRID_POINTS)
        return UL_BAD_CALL(
            ctx, "the lists state %.0f confounders, and the limit is %d; give shorter ones",
            crossed, UL_MAX_GRID_POINTS);
    return UNLURK_OK;
}

/* With no coefficient, the estimate that is corrected is an average difference. */
static bool corrects_ratio(const ul_bound_target *target) {
    return target->ratio && ul_of_points(target) == UL_COEFFICIENT;
}

static double bias_of(ul_confounder u, bool is_ratio) {
    if (!isnan(u.difference))
        return u.difference * (is_ratio ? log(u.effect) : u.effect);
    return is_ratio ? log((1.0 - u.treated + u.effect * u.treated) /
                          (1.0 - u.untreated + u.effect * u.untreated))
                    : u.effect * (u.treated - u.untreated);
}

static ul_confounder confounder_of(const double values[PARAMETERS]) {
    return (ul_confounder){values[TREATED], values[UNTREATED], values[DIFFERENCE], values[EFFECT]};
}

unlurk_status ul_find_stated(const ul_bound_target *target, ul_arena *arena, ul_stated *found) {
    const ul_setting *effects = list_of(target->options, EFFECT);
    *found = (ul_stated){0};
    if (!effects->given)
        return UNLURK_OK;
    if (target->rule.is_dose)
        return UL_BAD_CALL(target->ctx, "a stated confounder compares two arms, but the treatment "
                                        "is a dose; give its strengths to --c-gamma and --c-delta");
    for (size_t i = 0; i < effects->count; i++) {
        if (corrects_ratio(target) && !(effects->numbers[i] > 0.0))
            return UL_BAD_CALL(target->ctx,
                               "--u-effect holds %g, but the %s is above 0; give the ratio itself, "
                               "not its logarithm",
                               effects->numbers[i], target->ratio);
        if (!corrects_ratio(target) && target->is_chance && !(fabs(effects->numbers[i]) <= 1.0))
            return UL_BAD_CALL(target->ctx,
                               "--u-effect holds %g, but the estimate is a difference of risks; "
                               "give the confounder's own, like 0.1 for 10 percentage points",
                               effects->numbers[i]);
    }
    found->count = 1;
    for (size_t k = 0; k < PARAMETERS; k++)
        found->count *= ul_larger(list_of(target->options, k)->count, 1);
    UL_NEW(target->ctx, arena, found->list, found->count);
    for (size_t i = 0; i < found->count; i++) {
        double values[PARAMETERS];
        for (size_t k = PARAMETERS, rest = i; k-- > 0;) {
            const ul_setting *list = list_of(target->options, k);
            values[k] = list->count ? list->numbers[rest % list->count] : NAN;
            rest /= ul_larger(list->count, 1);
        }
        found->list[i] = confounder_of(values);
    }
    return UNLURK_OK;
}

/* One value is fixed, two are the ends of a uniform law, and three the ends and mode of a
 * triangular one. */
typedef struct {
    size_t count;
    double low, mode, high;
} law;

static unlurk_status read_law(unlurk_context *ctx, const unlurk_options *options, size_t parameter,
                              bool in_logs, law *made) {
    const ul_setting *list = list_of(options, parameter);
    double values[3] = {NAN, NAN, NAN};
    for (size_t i = 0; i < list->count; i++) {
        if (i == UL_COUNT(values) || (i > 0 && list->numbers[i] < list->numbers[i - 1]))
            return UL_BAD_CALL(
                ctx,
                "with --draws, --%s is a law: give one value, LOW,HIGH for a uniform one, or "
                "LOW,MODE,HIGH for a triangular one, in rising order",
                ul_option_name(OPTIONS[parameter]));
        values[i] = in_logs ? log(list->numbers[i]) : list->numbers[i];
    }
    *made = (law){list->count, values[0], values[1], values[ul_larger(list->count, 1) - 1]};
    return UNLURK_OK;
}

static double quantile_of(law of, double chance) {
    const double range = of.high - of.low;
    if (of.count < 3)
        return of.low + chance * range;
    return chance * range < of.mode - of.low
               ? of.low + sqrt(chance * range * (of.mode - of.low))
               : of.high - sqrt((1.0 - chance) * range * (of.high - of.mode));
}

unlurk_status ul_simulate_stated(const ul_bound_target *target, size_t draws, ul_stated *found) {
    unlurk_context *ctx = target->ctx;
    const ul_wald b = ul_unbiased(target, ul_of_points(target));
    const double tail = 0.5 * (1.0 - ul_option_number(target->options, UL_OPT_LEVEL)),
                 chances[] = {0.5, tail, 1.0 - tail};
    /* With few degrees of freedom the draws must be as wide as the t interval. */
    const double spread = b.std_error * ul_t_widening(1.0 - 2.0 * tail, b.df);
    const bool is_ratio = corrects_ratio(target);
    ul_generator random = {.seed = ul_seed_of(target->options), .stream = UL_STREAM_STATED};
    law laws[PARAMETERS];
    if (found->count == 0)
        return UL_BAD_CALL(ctx, "--draws are of a stated confounder; state one with --u-treated, "
                                "--u-untreated and --u-effect");
    for (size_t k = 0; k < PARAMETERS; k++)
        UL_TRY(read_law(ctx, target->options, k, k == EFFECT && is_ratio, &laws[k]));
    UL_TEMPORARY(ctx, corrected, draws, double);
    for (size_t i = 0; i < draws; i++) {
        double values[PARAMETERS];
        if (i % (1 << 16) == 0)
            UL_TRY(ul_progress(ctx, "drawing confounders", i, draws));
        for (size_t k = 0; k < PARAMETERS; k++)
            values[k] = quantile_of(laws[k], ul_uniform(&random));
        values[EFFECT] = is_ratio ? exp(values[EFFECT]) : values[EFFECT];
        corrected[i] =
            b.estimate + spread * ul_normal(&random) - bias_of(confounder_of(values), is_ratio);
    }
    found->draws = draws;
    for (size_t k = 0; k < UL_COUNT(chances); k++)
        found->quantiles[k] =
            gsl_stats_select(corrected, 1, draws, (size_t)lround(chances[k] * (double)(draws - 1)));
    return UNLURK_OK;
}

ul_strength ul_stated_strength(const ul_bound_target *target, ul_confounder u) {
    const double span = (isnan(u.difference) ? 1.0 : 2.0) / target->rule.width,
                 on_treatment =
                     isnan(u.difference)
                         ? log(u.treated * (1.0 - u.untreated) / (u.untreated * (1.0 - u.treated)))
                         : u.difference,
                 on_outcome = ul_is_on_subdistribution(target) ? NAN
                              : corrects_ratio(target)         ? log(u.effect)
                              : target->rule.is_difference     ? u.effect
                                                               : NAN;
    return (ul_strength){span * fabs(on_treatment), span * fabs(on_outcome), 0.0};
}

static void put_limits(unlurk_context *ctx, json_t *entry, const double values[3], double bias) {
    static const char *const KEYS[] = {"estimate", "conf_low", "conf_high"};
    for (size_t k = 0; k < UL_COUNT(KEYS); k++)
        ul_put_number(ctx, entry, KEYS[k], values[k] - bias);
}

void ul_put_stated(json_t *result, const ul_bound_target *target, const ul_stated *found) {
    unlurk_context *ctx = target->ctx;
    const ul_wald b = ul_unbiased(target, ul_of_points(target));
    json_t *list = ul_put(ctx, result, "stated", json_array());
    for (const ul_confounder *u = found->list; u < found->list + found->count; u++) {
        json_t *entry = ul_put(ctx, list, NULL, json_object());
        const double bias = bias_of(*u, corrects_ratio(target));
        ul_put_number(ctx, entry, "u_treated", u->treated);
        ul_put_number(ctx, entry, "u_untreated", u->untreated);
        ul_put_number(ctx, entry, "u_difference", u->difference);
        ul_put_number(ctx, entry, "u_effect", u->effect);
        ul_put_number(ctx, entry, "c_gamma", ul_stated_strength(target, *u).gamma);
        ul_put_number(ctx, entry, "c_delta", ul_stated_strength(target, *u).delta);
        ul_put_number(ctx, entry, "bias", bias);
        put_limits(ctx, entry, (double[]){b.estimate, b.conf_low, b.conf_high}, bias);
    }
    json_t *simulated =
        ul_put(ctx, result, "simulated", found->draws ? json_object() : json_null());
    if (!found->draws)
        return;
    ul_put_count(ctx, simulated, "draws", found->draws);
    put_limits(ctx, simulated, found->quantiles, 0.0);
    for (size_t k = 0; k < PARAMETERS; k++) {
        static const char *const KEYS[] = {"u_treated", "u_untreated", "u_difference", "u_effect"};
        ul_put_numbers(ctx, simulated, KEYS[k], list_of(target->options, k)->numbers,
                       list_of(target->options, k)->count);
    }
}
