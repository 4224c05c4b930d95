#include "host/strength/term_strength.h"

#include "host/fit/separation.h"
#include "host/platform/absolute_sum.h"
#include "host/ranks/ranks.h"
#include "host/strength/indexes.h"
#include "host/strength/prediction_test.h"
#include "host/strength/term_range.h"
#include "host/study/ordinary.h"

/* Weights balance if the treatment's index varies this many times as much without them. */
static const double BALANCING_RATIO = 1.5;

/* A term that varies only in separated rows is left with less of a mean square than this. */
static const double ONLY_ROUNDING = 1e-14;

/* A value that fewer people hold has too unsteady a coefficient to set a range. */
static const double FEWEST_WITH_A_VALUE = 30.0;

static const double PREDICTS = 0.05; /* a p-value */
static const double PEOPLE_OF_A_TABLE = 1e4;

static bool weights_balance(const ul_indexes *all, size_t count) {
    double with = 0.0, without = 0.0;
    for (const ul_indexes *own = all; own < all + count; own++) {
        if (!own->unweighted_here)
            return false;
        with += ul_index_deviation(&own->treatment.index);
        without += ul_index_deviation(&own->unweighted.index);
    }
    return without > BALANCING_RATIO * with;
}

typedef struct {
    unlurk_context *ctx;
    const ul_dataset *dataset;
    const bool *members;
    bool with_ranges;
} measuring;

/* `range` is raised to what this side shows. */
static unlurk_status measure_side(measuring how, const ul_index_fit *side, double *deviation,
                                  double *range) {
    const ul_fitted_index *index = &side->index;
    double between_values = 0.0;
    UL_TEMPORARY(how.ctx, part, ul_width(&index->design->q), double);
    UL_TRY(ul_added_part(how.ctx, index, how.members, part));
    const double square = ul_mean_product(index, part, part);
    *deviation = square > (index->separated ? ONLY_ROUNDING : 0.0) ? sqrt(square) : 0.0;
    if (how.with_ranges && *deviation > 0.0)
        UL_TRY(ul_range_of(how.ctx, side->of, index, how.members,
                           how.dataset->is_person_time_table ? 1.0 : FEWEST_WITH_A_VALUE,
                           &between_values));
    *range = fmax(*range, fmax(2.0 * *deviation, between_values));
    return UNLURK_OK;
}

static unlurk_status find_covariance(measuring how, const ul_indexes *of, bool balanced,
                                     double *covariance) {
    const ul_fitted_index *outcome = &of->outcome.index;
    ul_fitted_index treatment = of->treatment.index;
    treatment.coefficients = balanced ? of->unweighted_here : treatment.coefficients;
    UL_TEMPORARY(how.ctx, y, ul_width(&treatment.design->q), double);
    UL_TEMPORARY(how.ctx, z, ul_width(&treatment.design->q), double);
    UL_TRY(ul_added_part(how.ctx, outcome, how.members, y));
    UL_TRY(ul_added_part(how.ctx, &treatment, how.members, z));
    *covariance = ul_mean_product(outcome->separated ? outcome : &treatment, y, z);
    return UNLURK_OK;
}

/* Holding the treatment fixed hides part of a confounder's effect on the outcome. */
static unlurk_status strength_of(measuring how, const ul_indexes *of, bool balanced,
                                 ul_term_strength *own) {
    const ul_index_fit *treatment = balanced ? &of->unweighted : &of->treatment;
    const ul_population *sampled = how.dataset->populations[UL_AS_SAMPLED];
    double unused = NAN;
    *own = (ul_term_strength){.is_fixed_effect = true};
    UL_TRY(measure_side(how, &of->outcome, &own->on_outcome, &own->outcome_range));
    UL_TRY(measure_side(how, treatment, &own->on_treatment, &own->treatment_range));
    if (how.with_ranges)
        UL_TRY(measure_side(how, &of->without_treatment, &unused, &own->outcome_range));
    for (size_t t = 0; t < sampled->design.term_count; t++) {
        if (!how.members[t])
            continue;
        own->is_fixed_effect &= sampled->terms[t].is_fixed_effect;
        own->has_long_tail |= sampled->terms[t].has_long_tail;
        own->outcome_range = how.dataset->outcome.separating[t] ? NAN : own->outcome_range;
        own->treatment_range = treatment->of->separating[t] ? NAN : own->treatment_range;
    }
    return find_covariance(how, of, balanced, &own->covariance);
}

static unlurk_status add_dataset(ul_study *study, size_t m, const ul_indexes *of, bool with_ranges,
                                 ul_term_strengths *found) {
    const ul_dataset *dataset = &study->datasets[m];
    const ul_groups *groups = found->groups;
    const double y = dataset->outcome.scale / (double)study->count,
                 z = dataset->treatment.scale / (double)study->count;
    for (size_t g = 0; g < groups->count; g++) {
        ul_term_strength own, *mean = &found->strengths[g];
        UL_TRY(ul_progress(study->ctx, "benchmarks", m * groups->count + g,
                           study->count * groups->count));
        UL_TRY(strength_of((measuring){study->ctx, dataset, groups->groups[g].members, with_ranges},
                           of, found->weights_balance, &own));
        *mean = (ul_term_strength){mean->on_outcome + y * own.on_outcome,
                                   mean->on_treatment + z * own.on_treatment,
                                   mean->covariance + own.covariance,
                                   mean->outcome_range + y * own.outcome_range,
                                   mean->treatment_range + z * own.treatment_range,
                                   own.is_fixed_effect,
                                   own.has_long_tail};
    }
    return UNLURK_OK;
}

/* A table of person-time has at least as many people as events, and seldom few. */
static unlurk_status check_scale(ul_study *study, const ul_indexes *all, ul_term_strengths *found) {
    unlurk_context *ctx = study->ctx;
    double mean = 0.0;
    for (size_t m = 0; m < study->count; m++) {
        const ul_sample *sample = &study->datasets[m].sample;
        const ul_index_fit *side = found->weights_balance ? &all[m].unweighted : &all[m].treatment;
        const double events =
            study->datasets[m].is_person_time_table
                ? fmax(PEOPLE_OF_A_TABLE,
                       ul_shard_total(ctx, ul_absolute_sum(sample->y, sample->rows)))
                : 0.0;
        double p_value = NAN;
        UL_TRY(ul_test_prediction(ctx, side->of, ul_in_odds(sample->treatment),
                                  side->index.coefficients, events, &p_value));
        mean += p_value / (double)study->count;
    }
    found->set_a_scale = mean <= PREDICTS && !ul_given(study->options, UL_OPT_MATCHED_ONLY);
    if (ul_given(study->options, UL_OPT_MATCHED_ONLY))
        ul_warn(ctx, "matching has balanced the covariates and the unmatched rows are gone, so the "
                     "benchmarks are too weak and give no verdict; give the unmatched rows too, "
                     "with weight 0");
    else if (!found->set_a_scale)
        ul_warn(
            ctx,
            "the covariates together do not predict the treatment, as happens after matching or "
            "randomisation, so they set no scale for a hidden confounder and every benchmark looks "
            "harmless; after matching, give the unmatched rows too, with weight 0");
    return UNLURK_OK;
}

unlurk_status ul_measure_groups(ul_study *study, const ul_groups *groups, bool for_worst_case,
                                ul_term_strengths *found) {
    unlurk_context *ctx = study->ctx;
    const ul_population *const *populations = study->datasets->populations;
    *found =
        (ul_term_strengths){.groups = groups,
                            .serve_a_law = !ul_has_probit(study) &&
                                           populations[UL_AT_RISK] == populations[UL_AS_SAMPLED]};
    UL_NEW(ctx, &study->arena, found->strengths, groups->count);
    if (groups->count == 0 || ul_width(&study->datasets->design.q) == 0)
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    UL_TEMPORARY(ctx, all, study->count, ul_indexes);
    for (size_t m = 0; m < study->count; m++) {
        UL_TRY(ul_find_indexes(study, &scratch, m, for_worst_case, &all[m]));
        if (all[m].treatment.index.coefficients)
            continue;
        ul_warn(ctx, "there are no benchmarks, since the covariates decide the treatment in some "
                     "rows (separation), and the effect there rests on "
                     "extrapolation; " UL_IF_TREATMENT_IS_DECIDED);
        *found = (ul_term_strengths){0};
        return UNLURK_OK;
    }
    found->weights_balance = study->spec.target || weights_balance(all, study->count);
    for (size_t m = 0; m < study->count; m++)
        UL_TRY(add_dataset(study, m, &all[m], for_worst_case, found));
    if (for_worst_case && study->datasets->is_person_time_table)
        ul_note(
            ctx,
            "the rows look like the cells of a table of person-time, so the benchmarks weight each "
            "by its time, and take it that enough people hold each of a covariate's values");
    if (found->weights_balance && !study->spec.target)
        ul_note(ctx,
                "the weights balance the covariates, so the benchmarks take their effect on "
                "the treatment from an unweighted fit to all rows%s",
                ul_has_scale(study->spec.families[1]) || study->spec.predictions.count > 0
                    ? ""
                    : "; the bounds on average effects are right for such weights only if the "
                      "covariates are given to --balance");
    return for_worst_case ? check_scale(study, all, found) : UNLURK_OK;
}
