/* The propensity, the weights that are made from it, and the balance that any weights leave. See
 * docs/weighting.md. */
#include "host/core/rounding.h"
#include "host/study/population.h"
#include "host/study/steps.h"

static const double HEAVY_SHARE = 0.1, HEAVY_RATIO = 10.0; /* of an arm's weight, and of its mean */
static const double OFF_TARGET = 0.25;                     /* in standard deviations */

static unlurk_status refuse_separation(unlurk_context *ctx, const ul_model_spec *spec,
                                       const ul_population *of) {
    size_t term = 0;
    while (term < spec->covariates.count && !of->separating[term])
        term++;
    if (term < spec->covariates.count)
        return UL_BAD_DATA(
            ctx,
            "the propensity separates: at some values of '%s' only one arm occurs, and no weights "
            "can balance that; merge those values with others, or leave out their rows",
            spec->covariates.terms[term].label);
    return UL_BAD_DATA(ctx, "the propensity separates: the covariates decide the treatment in some "
                            "or all rows, and no weights can balance that; leave out the "
                            "covariates that do, or keep to the rows where both arms occur");
}

/* The later rows of a person whose follow-up is split get the first one's place. */
static unlurk_status find_places(unlurk_context *ctx, const unlurk_options *options,
                                 const ul_table *own, const ul_population *of, size_t *places) {
    UL_SCRATCH(scratch);
    ul_factor people;
    memcpy(places, of->row_of, own->rows * sizeof *places);
    if (!ul_given(options, UL_OPT_PERSON))
        return UNLURK_OK;
    UL_TRY(
        ul_groups_in(ctx, &scratch, options, own, ul_option_text(options, UL_OPT_PERSON), &people));
    UL_ARRAY(ctx, &scratch, first, people.count, size_t);
    for (size_t i = 0; i < own->rows; i++)
        first[people.codes[i]] = places[i] == SIZE_MAX ? first[people.codes[i]] : places[i] + 1;
    for (size_t i = 0; i < own->rows; i++)
        places[i] = places[i] == SIZE_MAX ? first[people.codes[i]] - 1 : places[i];
    for (size_t i = 0; i < own->rows; i++)
        if (places[i] == SIZE_MAX)
            return UL_BAD_DATA(ctx, "a person's first row is incomplete or has weight 0, though a "
                                    "later one is used; correct it, or leave out that person");
    return UNLURK_OK;
}

static double weight_for(ul_target target, double z, double e) {
    const double tilt = target == UL_TARGET_ATT   ? e
                        : target == UL_TARGET_ATC ? 1.0 - e
                        : target == UL_TARGET_ATO ? e * (1.0 - e)
                                                  : 1.0;
    return tilt / (z > 0.0 ? e : 1.0 - e);
}

static unlurk_status make_weights(unlurk_context *ctx, ul_arena *arena, ul_target target,
                                  ul_dataset *dataset) {
    ul_sample *sample = &dataset->sample;
    const double *z = dataset->treatment.response.values;
    double *weight = NULL, totals[2] = {0.0}, heaviest[2] = {0.0}, people[2] = {0.0};
    UL_KEEP(ctx, weight, ul_allocate_aligned(arena, sample->stride));
    for (size_t i = 0; i < sample->rows; i++) {
        const size_t arm = z[i] > 0.0;
        weight[i] = sample->weight[i] * weight_for(target, z[i], dataset->balance.propensity[i]);
        totals[arm] += weight[i];
        people[arm] += ul_weight_at(dataset->frequency, i);
        heaviest[arm] = fmax(heaviest[arm], weight[i] / ul_weight_at(dataset->frequency, i));
    }
    if (!isfinite(totals[0] + totals[1]))
        return UL_BAD_DATA(ctx, "some row's propensity is 0 or 1 to rounding, so it has no finite "
                                "weight; look for outlying covariates");
    for (size_t i = 0; i < sample->rows; i++)
        weight[i] *= (double)sample->rows / (totals[0] + totals[1]);
    sample->weight = weight;
    for (size_t arm = 0; arm < 2; arm++)
        if (heaviest[arm] > totals[arm] * fmax(HEAVY_SHARE, HEAVY_RATIO / people[arm]))
            ul_warn(ctx,
                    "one row has %.0f%% of the weight of the %streated, so the estimate is "
                    "unsteady and its interval too short%s",
                    100.0 * heaviest[arm] / totals[arm], arm ? "" : "un",
                    target == UL_TARGET_ATO ? "" : "; --target ato gives no extreme weights");
    return UNLURK_OK;
}

static double mean_in_arm(const ul_population *of, const double *weight, const double *values,
                          size_t arm) {
    double total = 0.0, sum = 0.0;
    for (size_t i = 0; i < of->design.q.rows; i++) {
        const double own = of->z[i] == (double)arm ? ul_weight_at(weight, i) : 0.0;
        total += own;
        sum += own * values[i];
    }
    return sum / total;
}

/* The root of the mean of the arms' unweighted variances. */
static double pooled_deviation(const ul_population *of, const double *values) {
    const double means[] = {mean_in_arm(of, of->frequency, values, 0),
                            mean_in_arm(of, of->frequency, values, 1)};
    double people[2] = {0.0}, squares[2] = {0.0};
    for (size_t i = 0; i < of->design.q.rows; i++) {
        const size_t arm = of->z[i] > 0.0;
        people[arm] += ul_weight_at(of->frequency, i);
        squares[arm] +=
            ul_weight_at(of->frequency, i) * (values[i] - means[arm]) * (values[i] - means[arm]);
    }
    return sqrt(0.5 * (squares[0] / (people[0] - 1.0) + squares[1] / (people[1] - 1.0)));
}

static ul_imbalance imbalance_of(const ul_model_spec *spec, const ul_population *of,
                                 const ul_term *term, const double *after, const double *values) {
    const double deviation = pooled_deviation(of, values);
    return (ul_imbalance){
        NULL,
        (mean_in_arm(of, of->weight, values, 1) - mean_in_arm(of, of->weight, values, 0)) /
            deviation,
        (mean_in_arm(of, after, values, 1) - mean_in_arm(of, after, values, 0)) / deviation,
        term < spec->covariates.terms + ul_reported_terms(spec).count};
}

static bool varies(const double *values, size_t count) {
    while (count > 1 && values[count - 1] == *values)
        count--;
    return count > 1;
}

/* Each of very many levels differs little, though together they may confound. */
static unlurk_status fill_shares_treated(unlurk_context *ctx, const ul_population *of,
                                         const ul_factor *factor, double *values) {
    UL_TEMPORARY(ctx, arms, factor->count, double[2]);
    for (size_t i = 0; i < of->design.q.rows; i++)
        arms[factor->codes[i]][of->z[i] > 0.0] += of->weight[i];
    for (size_t i = 0; i < of->design.q.rows; i++)
        values[i] =
            arms[factor->codes[i]][1] / (arms[factor->codes[i]][0] + arms[factor->codes[i]][1]);
    return UNLURK_OK;
}

/* A factor of two levels has one column, and so has one of very many. */
static unlurk_status measure_balance(unlurk_context *ctx, ul_arena *arena,
                                     const ul_model_spec *spec, const ul_table *table,
                                     const ul_population *of, ul_dataset *dataset) {
    ul_balance *balance = &dataset->balance;
    UL_SCRATCH(scratch);
    ul_expansion expansion;
    UL_TRY(UL_QUIETLY(ctx, ul_expand_terms(ctx, &scratch, table, &spec->covariates, spec->options,
                                           true, true, &expansion)));
    UL_ARRAY(ctx, &scratch, after, table->rows, double);
    UL_ARRAY(ctx, &scratch, values, table->rows, double);
    for (size_t i = 0; i < dataset->sample.rows; i++)
        if (of->row_of[i] != SIZE_MAX)
            after[of->row_of[i]] = dataset->sample.weight[i];
    for (size_t j = expansion.intercept && !expansion.absorbed, cell = 0;
         j < expansion.column_count; j++) {
        const ul_bound_term *term = expansion.columns[j].term;
        const ul_model_column in_order = {term, cell, false}, *column = &in_order;
        cell = (cell + 1) % term->cells;
        if (term->cells == 2 && column->cell == 0)
            continue;
        ul_fill_column(column, UL_AS_OBSERVED, table->rows, values);
        if (!varies(values, table->rows))
            continue;
        ul_imbalance own = imbalance_of(spec, of, term->term, after, values);
        UL_KEEP(ctx, own.name, ul_cell_name(arena, column->term, column->cell));
        UL_APPEND(ctx, arena, balance->columns, balance->count, own);
    }
    if (expansion.absorbed)
        UL_TRY(fill_shares_treated(ctx, of, expansion.absorbed->factors, values));
    if (!expansion.absorbed || !varies(values, table->rows))
        return UNLURK_OK;
    ul_imbalance own = imbalance_of(spec, of, expansion.absorbed->term, after, values);
    UL_KEEP(ctx, own.name,
            ul_format(arena, "%s, by its share treated", expansion.absorbed->columns[0]->name));
    UL_APPEND(ctx, arena, balance->columns, balance->count, own);
    return UNLURK_OK;
}

/* Weights for a group leave its mean propensity as it was. */
static void check_target(unlurk_context *ctx, ul_target target, const ul_dataset *dataset) {
    double people = 0.0, weight = 0.0, sum = 0.0, squares = 0.0, weighted = 0.0;
    for (size_t i = 0; i < dataset->sample.rows; i++) {
        if (target == (dataset->treatment.response.values[i] > 0.0 ? UL_TARGET_ATC : UL_TARGET_ATT))
            continue;
        const double e = dataset->balance.propensity[i],
                     count = ul_weight_at(dataset->frequency, i);
        people += count;
        sum += count * e;
        squares += count * e * e;
        weight += dataset->sample.weight[i];
        weighted += dataset->sample.weight[i] * e;
    }
    const double mean = sum / people;
    if (fabs(weighted / weight - mean) > OFF_TARGET * sqrt(squares / people - mean * mean))
        ul_warn(
            ctx,
            "the weights move the mean propensity of %s from %s to %s, so unless they include "
            "sampling weights they are not for --target %s; name their own target, or leave it out",
            target == UL_TARGET_ATT   ? "the treated"
            : target == UL_TARGET_ATC ? "the untreated"
                                      : "all rows",
            ul_brief(mean).text, ul_brief(weighted / weight).text, ul_target_name(target));
}

static void measure_overlap(const ul_population *of, const double *propensity,
                            ul_balance *balance) {
    const size_t rows = of->design.q.rows;
    double least = 1.0, greatest = 0.0, totals[2] = {0.0};
    for (size_t i = 0; i < rows; i++) {
        least = fmin(least, propensity[i]);
        greatest = fmax(greatest, propensity[i]);
        totals[of->z[i] > 0.0] += of->weight[i];
    }
    const double step = ul_round_step(fmax(greatest - least, 1e-3) / 10.0);
    balance->range[0] = step * floor(least / step);
    balance->range[1] = fmin(1.0, step * (floor(greatest / step) + 1.0));
    for (size_t i = 0; i < rows; i++) {
        const size_t arm = of->z[i] > 0.0;
        const double place =
            (propensity[i] - balance->range[0]) / (balance->range[1] - balance->range[0]);
        balance
            ->overlap[arm][(size_t)fmin(fmax(place, 0.0) * UL_OVERLAP_BINS, UL_OVERLAP_BINS - 1)] +=
            of->weight[i] / totals[arm];
    }
}

unlurk_status ul_add_balance(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                             const ul_table *all, const ul_table *own, ul_dataset *dataset) {
    const bool makes_weights = ul_given(spec->options, UL_OPT_PROPENSITY_WEIGHTS);
    UL_SCRATCH(scratch);
    ul_table table;
    ul_population *of = NULL;
    if (!ul_is_binary(spec->families[1]))
        return UL_BAD_CALL(ctx,
                           "balance is between two arms, but '%s' is modelled as a dose; give the "
                           "covariates to --covariates",
                           dataset->treatment.response.label);
    UL_TRY(ul_add_unweighted(ctx, &scratch, arena, spec, all, own, dataset, &table, &of));
    UL_TRY(ul_fit_treatment(ctx, arena, of, UL_LOGIT, &of->log_odds));
    if (!of->log_odds || (makes_weights && of->separated))
        return refuse_separation(ctx, spec, of);
    UL_ARRAY(ctx, &scratch, chances, table.rows, double);
    UL_ARRAY(ctx, &scratch, places, own->rows, size_t);
    UL_ARRAY(ctx, arena, propensity, own->rows, double);
    ul_predict(ctx, &of->design.q, of->log_odds, 1, chances);
    for (size_t i = 0; i < table.rows; i++)
        chances[i] =
            of->separated && of->separated[i] != 0.0 ? of->z[i] : 1.0 / (1.0 + exp(-chances[i]));
    UL_TRY(find_places(ctx, spec->options, own, of, places));
    for (size_t i = 0; i < own->rows; i++)
        propensity[i] = chances[places[i]];
    dataset->balance.propensity = propensity;
    if (makes_weights)
        UL_TRY(make_weights(ctx, arena, spec->target, dataset));
    else if (spec->target < UL_TARGET_ATO)
        check_target(ctx, spec->target, dataset);
    measure_overlap(of, chances, &dataset->balance);
    return measure_balance(ctx, arena, spec, &table, of, dataset);
}
