/* How long each row was watched: offsets and person-time, or the times of Cox's model. */
#include "host/model/rows.h"
#include "host/study/steps.h"

static const double LARGEST_OFFSET = 200.0;

static unlurk_status add_offset(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                const ul_table *table, ul_dataset *dataset) {
    const unlurk_options *options = spec->options;
    const double *offset = NULL, *exposure = NULL;
    double *sum = NULL;
    UL_TRY(ul_numbers_for(ctx, table, options, UL_OPT_OFFSET, &offset));
    UL_TRY(ul_numbers_for(ctx, table, options, UL_OPT_EXPOSURE, &exposure));
    if (!offset && !exposure)
        return UNLURK_OK;
    if (ul_has_scale(spec->families[0])) {
        for (size_t i = 0; offset && i < table->rows; i++)
            dataset->outcome.response.values[i] -= offset[i];
        return UNLURK_OK;
    }
    UL_KEEP(ctx, sum, ul_allocate_aligned(arena, dataset->sample.stride));
    for (size_t i = 0; i < table->rows; i++) {
        if (exposure && exposure[i] <= 0.0)
            return UL_BAD_DATA(ctx,
                               "column '%s' holds the exposure %g, but a time at risk is above 0; "
                               "correct it, or leave out such rows",
                               ul_option_text(options, UL_OPT_EXPOSURE), exposure[i]);
        if (offset && fabs(offset[i]) > LARGEST_OFFSET)
            return UL_BAD_DATA(ctx,
                               "column '%s' holds the offset %g, which is far too large for a "
                               "logarithm; if it is person-time, give it as --exposure",
                               ul_option_text(options, UL_OPT_OFFSET), offset[i]);
        sum[i] = (offset ? offset[i] : 0.0) + (exposure ? log(exposure[i]) : 0.0);
    }
    dataset->sample.offset = sum;
    return UNLURK_OK;
}

/* Later than this share of the events, few are at risk and the curve is unsteady. */
static const double MOST_EVENTS = 0.9 - 1e-9;

/* Of times that have no strata. They are ordered latest first, so the walk is backwards. */
static double kaplan_meier_risk(const ul_survival *of, const ul_sample *sample,
                                const double *event) {
    double all_events = 0.0, events = 0.0, at_risk = 0.0, surviving = 1.0;
    size_t joined = sample->rows, left = of->entries ? sample->rows : 0;
    for (size_t i = 0; i < sample->rows; i++) {
        all_events += sample->weight[i] * event[i];
        at_risk += of->entries ? 0.0 : sample->weight[i];
    }
    for (size_t t = of->time_count; t > 0 && events < MOST_EVENTS * all_events; t--) {
        const ul_event_time *now = &of->times[t - 1];
        double dying = 0.0;
        while (left > now->left)
            at_risk += sample->weight[of->entries[--left]];
        while (joined > now->joined)
            at_risk -= sample->weight[of->exits[--joined]];
        for (size_t i = joined - now->events; i < joined; i++)
            dying += sample->weight[of->exits[i]];
        surviving *= fmax(1.0 - dying / at_risk, 0.0);
        events += dying;
    }
    return 1.0 - surviving;
}

static unlurk_status add_times(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                               const ul_table *table, ul_dataset *dataset) {
    const unlurk_options *options = spec->options;
    UL_SCRATCH(scratch);
    const double *time = NULL, *entry = NULL;
    ul_factor strata = {.count = 1};
    UL_TRY(ul_numbers_for(ctx, table, options, UL_OPT_TIME, &time));
    UL_TRY(ul_numbers_for(ctx, table, options, UL_OPT_ENTRY, &entry));
    for (size_t i = 0; entry && i < table->rows; i++)
        if (!ul_is_before(entry[i], time[i]))
            return UL_BAD_DATA(ctx,
                               "a row has %s = %g and %s = %g, but entry must come before the "
                               "time; correct it, or leave out rows that were never at risk",
                               ul_option_text(options, UL_OPT_ENTRY), entry[i],
                               ul_option_text(options, UL_OPT_TIME), time[i]);
    if (ul_given(options, UL_OPT_BASELINE_STRATA))
        UL_TRY(ul_groups_in(ctx, &scratch, options, table,
                            ul_option_text(options, UL_OPT_BASELINE_STRATA), &strata));
    ul_survival *survival = &dataset->survival;
    ul_times times = {table->rows, time, entry, dataset->outcome.response.values, strata.codes};
    UL_TRY(ul_order_times(ctx, arena, times, survival));
    ul_survival pooled = *survival;
    times.stratum = NULL;
    if (strata.codes)
        UL_TRY(ul_order_times(ctx, &scratch, times, &pooled));
    dataset->event_risk = kaplan_meier_risk(&pooled, &dataset->sample, times.event);
    const uint32_t *unit = dataset->sample.unit, *row = survival->exits;
    survival->strata = strata.count;
    survival->is_nested = unit && strata.codes;
    for (size_t i = 1; survival->is_nested && i < table->rows; i++)
        survival->is_nested =
            strata.codes[row[i]] != strata.codes[row[i - 1]] || unit[row[i]] == unit[row[i - 1]];
    times.stratum = strata.codes;
    return spec->horizon > 0.0
               ? ul_add_horizon(ctx, arena, spec, table, times, strata.count, dataset)
               : UNLURK_OK;
}

unlurk_status ul_add_follow_up(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                               const ul_table *table, ul_dataset *dataset) {
    UL_TRY(add_offset(ctx, arena, spec, table, dataset));
    return spec->is_survival ? add_times(ctx, arena, spec, table, dataset) : UNLURK_OK;
}
