/* What risks at a horizon need of the rows: a risk set for each arm, and any competing event. */
#include "host/study/steps.h"

#include <gsl/gsl_sort_double.h>

enum { FEWEST_AT_RISK = 10 };

/* Of the events by the horizon. */
static const double UNWATCHED_SHARE = 0.02;

#define LANDMARK                                                                                   \
    "choose a later start, leave out the rows that end by then, and raise earlier entries to it"

typedef struct {
    double last;            /* NaN with no rows */
    size_t at_risk, events; /* at the horizon, and by it */
} watched;

static void watch(watched *group, const ul_times *times, size_t row, double horizon) {
    group->last = fmax(group->last, times->time[row]);
    group->at_risk += !ul_is_before(times->time[row], horizon) &&
                      (!times->entry || ul_is_before(times->entry[row], horizon));
    group->events += times->event[row] > 0.0 && !ul_is_before(horizon, times->time[row]);
}

static unlurk_status check_arm(unlurk_context *ctx, const watched *arm, const char *who,
                               double horizon) {
    if (ul_is_before(arm->last, horizon))
        return UL_BAD_DATA(ctx,
                           "--horizon is %g, but the last time among the %s is %g, and nothing is "
                           "known of their risk after it; give an earlier one",
                           horizon, who, arm->last);
    if (arm->events == 0)
        return UL_BAD_DATA(ctx,
                           "none of the %s has had the event by time %g, so their risk has no "
                           "interval; give a later --horizon",
                           who, horizon);
    if (arm->at_risk < FEWEST_AT_RISK)
        ul_warn(ctx,
                "only %zu of the %s %s at risk at the horizon, so the intervals of the risks are "
                "too short; give an earlier --horizon",
                arm->at_risk, who, arm->at_risk == 1 ? "is" : "are");
    return UNLURK_OK;
}

static size_t count_before(const double *sorted, size_t count, double time) {
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (ul_is_before(sorted[middle], time))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* While nobody in an arm is at risk its hazard would count as 0, and one early event among a few
 * would carry its whole curve. */
static unlurk_status check_entries(unlurk_context *ctx, const ul_times *times,
                                   const ul_follow_up *of, size_t arm, const char *who) {
    UL_TEMPORARY(ctx, entries, times->rows, double);
    UL_TEMPORARY(ctx, exits, times->rows, double);
    size_t count = 0, events = 0, unwatched = 0, fewest = SIZE_MAX;
    double last_unwatched = 0.0, thinnest = 0.0;
    for (size_t i = 0; i < times->rows; i++) {
        entries[count] = times->entry[i];
        exits[count] = times->time[i];
        count += of->curve[i] % 2 == arm;
    }
    gsl_sort(entries, 1, count);
    gsl_sort(exits, 1, count);
    for (size_t i = 0; i < times->rows; i++) {
        const double time = times->time[i];
        if (ul_is_before(of->horizon, time) ||
            !(times->event[i] > 0.0 || (of->kinds > 1 && of->competing.response.values[i] > 0.0)))
            continue;
        const size_t entered = count_before(entries, count, time),
                     at_risk = entered - count_before(exits, count, time);
        events++;
        unwatched += at_risk == 0;
        last_unwatched = at_risk == 0 ? fmax(last_unwatched, time) : last_unwatched;
        if (of->curve[i] % 2 == arm && entered < count && at_risk < fewest) {
            fewest = at_risk;
            thinnest = time;
        }
    }
    if ((double)unwatched > UNWATCHED_SHARE * (double)events)
        return UL_BAD_DATA(ctx,
                           "none of the %s is at risk at %zu of the events, up to time %g, so "
                           "their risk until then is unknown; " LANDMARK,
                           who, unwatched, last_unwatched);
    if (fewest == 1)
        return UL_BAD_DATA(ctx,
                           "the only one of the %s who is at risk at time %g has an event then, "
                           "which would decide the risk of all who enter later; " LANDMARK,
                           who, thinnest);
    if (fewest < FEWEST_AT_RISK)
        ul_warn(ctx,
                "only %zu of the %s are at risk at an event at time %g, so it weighs heavily on "
                "the risks, and their intervals are too short; " LANDMARK,
                fewest, who, thinnest);
    return UNLURK_OK;
}

static unlurk_status check_horizon(unlurk_context *ctx, const ul_times *times,
                                   const ul_follow_up *of) {
    watched arms[2] = {{.last = NAN}, {.last = NAN}};
    size_t empty = 0, brief = 0;
    UL_TEMPORARY(ctx, curves, of->curves, watched);
    for (size_t c = 0; c < of->curves; c++)
        curves[c].last = NAN;
    for (size_t i = 0; i < times->rows; i++) {
        if (times->time[i] < 0.0)
            return UL_BAD_DATA(ctx,
                               "a row's time is %g, but risks at a horizon count from 0; give the "
                               "time since follow-up began",
                               times->time[i]);
        watch(&arms[of->curve[i] % 2], times, i, of->horizon);
        watch(&curves[of->curve[i]], times, i, of->horizon);
    }
    UL_TRY(check_arm(ctx, &arms[1], "treated", of->horizon));
    UL_TRY(check_arm(ctx, &arms[0], "untreated", of->horizon));
    for (size_t arm = 0; times->entry && arm < 2; arm++)
        UL_TRY(check_entries(ctx, times, of, arm, arm ? "treated" : "untreated"));
    for (const watched *pair = curves; pair < curves + of->curves; pair += 2) {
        empty += isnan(pair[0].last + pair[1].last) != 0;
        brief += ul_is_before(fmin(pair[0].last, pair[1].last), of->horizon);
    }
    if (empty > 0)
        return UL_BAD_DATA(ctx,
                           "%zu of the baseline strata hold only one arm, so the other's risk "
                           "there is unknown; merge them, or give their column as a covariate",
                           empty);
    if (brief > 0)
        ul_warn(ctx,
                "in %zu of the %zu baseline strata an arm's follow-up ends before the horizon, and "
                "its risk is held level from there, which is too low; merge strata, or give an "
                "earlier --horizon",
                brief, of->curves / 2);
    return UNLURK_OK;
}

static unlurk_status read_competing(unlurk_context *ctx, ul_arena *arena,
                                    const unlurk_options *options, const ul_table *table,
                                    ul_dataset *dataset) {
    const ul_piece piece = {.column = ul_option_text(options, UL_OPT_COMPETING),
                            .power = 1,
                            .if_many = "code every competing event as 1, and the rest as 0"};
    ul_response *other = &dataset->follow_up.competing.response;
    const ul_response *event = &dataset->outcome.response;
    size_t both = 0;
    UL_TRY(ul_response_of(ctx, arena, table, options, UL_OPT_COMPETING, &piece, UL_CODE_EVENTS,
                          other));
    for (size_t i = 0; i < table->rows; i++)
        both += other->values[i] > 0.0 && event->values[i] > 0.0;
    if (both > 0)
        return UL_BAD_DATA(ctx,
                           "%zu row%s both events, '%s' and '%s', but follow-up ends at the first; "
                           "mark only that one",
                           both, both == 1 ? " has" : "s have", event->label, other->label);
    dataset->follow_up.kinds = UL_KINDS_OF_EVENT;
    return UNLURK_OK;
}

unlurk_status ul_add_horizon(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                             const ul_table *table, ul_times times, size_t strata,
                             ul_dataset *dataset) {
    ul_follow_up *made = &dataset->follow_up;
    if (!ul_is_binary(spec->families[1]))
        return UL_BAD_CALL(ctx,
                           "--horizon compares the risks of two arms, but '%s' is modelled as a "
                           "dose; leave it out",
                           dataset->treatment.response.label);
    UL_ARRAY(ctx, arena, curve, times.rows, uint32_t);
    for (size_t i = 0; i < times.rows; i++)
        curve[i] = (times.stratum ? 2 * times.stratum[i] : 0) +
                   (dataset->treatment.response.values[i] > 0.0);
    *made = (ul_follow_up){
        .horizon = spec->horizon, .curve = times.stratum = curve, .curves = 2 * strata, .kinds = 1};
    UL_COPY(ctx, arena, made->time, times.time, times.rows);
    if (times.entry)
        UL_COPY(ctx, arena, made->entry, times.entry, times.rows);
    if (ul_given(spec->options, UL_OPT_COMPETING))
        UL_TRY(read_competing(ctx, arena, spec->options, table, dataset));
    UL_TRY(check_horizon(ctx, &times, made));
    for (size_t kind = 0; kind < made->kinds; kind++) {
        times.event = kind ? made->competing.response.values : times.event;
        UL_TRY(ul_order_times(ctx, arena, times, &made->by_curve[kind]));
        made->by_curve[kind].is_nested = dataset->survival.is_nested;
    }
    return UNLURK_OK;
}
