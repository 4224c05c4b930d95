#include "host/study/preparing.h"

#include "host/fit/separation.h"
#include "host/model/rows.h"
#include "host/ranks/ranks.h"
#include "host/study/diagnostics.h"
#include "host/study/steps.h"

#include <gsl/gsl_sort_double.h>

static const double LARGEST_COUNT = 1e15, LARGEST_LOGARITHM = 30.0;

/* On ten cells the sandwich alone rejects a true null 27% of the time. */
static const double FEW_RESIDUAL_DF = 30.0;

/* Under proportional odds every cut of an ordered outcome has the same coefficients. */
static unlurk_status cut_in_the_middle(unlurk_context *ctx, ul_arena *arena, size_t rows,
                                       ul_response *grades) {
    UL_TEMPORARY(ctx, sorted, rows, double);
    memcpy(sorted, grades->values, rows * sizeof *sorted);
    gsl_sort(sorted, 1, rows);
    if (*sorted >= 0.0 && sorted[rows - 1] <= 1.0)
        return UL_BAD_DATA(ctx,
                           "the outcome '%s' holds shares; give their numerators as the outcome, "
                           "with --trials, or the shares with a column of ones for that",
                           grades->label);
    size_t below = rows / 2, above = rows / 2;
    while (below > 0 && sorted[below - 1] == sorted[below])
        below--;
    while (above < rows && sorted[above] == sorted[rows / 2])
        above++;
    const double cut = sorted[below > rows - above ? below : above];
    for (size_t i = 0; i < rows; i++)
        grades->values[i] = grades->values[i] >= cut;
    UL_KEEP(ctx, grades->levels[0], ul_format(arena, "under %g", cut));
    UL_KEEP(ctx, grades->levels[1], ul_format(arena, "%g or more", cut));
    return UNLURK_OK;
}

static unlurk_status read_part(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                               ul_model_spec *spec, ul_option role, ul_part *part) {
    const unlurk_options *options = spec->options;
    const ul_piece *piece = role == UL_OPT_OUTCOME ? &spec->outcome : &spec->treatment;
    ul_family *family = &spec->families[role == UL_OPT_TREATMENT];
    const bool keeps_numbers = spec->keeps_numbers[role == UL_OPT_TREATMENT];
    const bool is_event = role == UL_OPT_OUTCOME && ul_given(options, UL_OPT_TIME);
    const bool open = *family == UL_FAMILY_COUNT,
               may_be_ordered =
                   role == UL_OPT_OUTCOME && ul_option_is(options, UL_OPT_SCALE, "odds-ratio");
    const ul_response *response = &part->response;
    *part = (ul_part){.scale = 1.0, .sigma = 1.0};
    UL_TRY(ul_response_of(ctx, arena, table, options, role, piece,
                          is_event                                     ? UL_CODE_EVENTS
                          : (open && !keeps_numbers) || may_be_ordered ? UL_CODE_IF_TWO_VALUED
                          : !open && ul_is_binary(*family)             ? UL_CODE_ALWAYS
                                                                       : UL_CODE_IF_NEEDED,
                          &part->response));
    if (may_be_ordered && !response->levels[1])
        return cut_in_the_middle(ctx, arena, table->rows, &part->response);
    if (!open)
        return UNLURK_OK;
    const bool is_rate = role == UL_OPT_OUTCOME && ul_given(options, UL_OPT_EXPOSURE);
    *family = response->levels[1] ? UL_LOGIT : is_rate ? UL_POISSON : UL_GAUSSIAN;
    if (is_rate && *family == UL_LOGIT)
        ul_warn(ctx, "the outcome has two values, so it is modelled as logit; for a rate over "
                     "--exposure, add --outcome-family poisson");
    if (*family == UL_GAUSSIAN && response->distinct <= 4 && !keeps_numbers)
        ul_warn(ctx,
                "the %s '%s' is not two-valued, so its %zu values are modelled as gaussian; if one "
                "of them means missing, name it with --na%s",
                ul_option_name(role), response->label, response->distinct,
                role == UL_OPT_TREATMENT
                    ? "; if they are arms, compare two with --treated and --control"
                    : "");
    return UNLURK_OK;
}

static unlurk_status check_counts(unlurk_context *ctx, const ul_model_spec *spec,
                                  ul_dataset *dataset) {
    const ul_response *outcome = &dataset->outcome.response;
    size_t fractions = 0, above_one = 0;
    const ul_family_traits traits = ul_traits(spec->families[0]);
    for (size_t i = 0; traits.values == UL_VALUES_COUNT && i < dataset->sample.rows; i++) {
        const double value = outcome->values[i];
        fractions += value != floor(value);
        above_one += value > 1.0;
        const char *fault = value < 0.0                                  ? "negative"
                            : value > LARGEST_COUNT                      ? "huge"
                            : value != floor(value) && !spec->any_amount ? "fractional"
                                                                         : NULL;
        if (fault)
            return UL_BAD_DATA(
                ctx,
                "the outcome '%s' holds the %s value %.15g, but %s needs %s from 0; "
                "correct it, or %s",
                outcome->label, fault, value, traits.name,
                spec->any_amount ? "numbers" : "counts: whole numbers",
                *fault == 'f'
                    ? "for a rate give the events with --exposure; `bound` also takes any amount"
                    : "use --outcome-family gaussian");
    }
    dataset->has_whole_counts =
        traits.values == UL_VALUES_COUNT && ul_shard_count(ctx, fractions) == 0;
    dataset->is_risk =
        ul_is_binary(spec->families[0]) || (dataset->has_whole_counts && !dataset->sample.offset &&
                                            ul_shard_count(ctx, above_one) == 0);
    return UNLURK_OK;
}

static unlurk_status take_limits(unlurk_context *ctx, ul_arena *arena,
                                 const ul_expansion *expansion, const char *role, ul_family family,
                                 ul_dataset *dataset, ul_part *part, const double **separated) {
    *separated = NULL;
    UL_NEW(ctx, arena, part->is_free, dataset->sample.columns);
    memset(part->is_free, true, dataset->sample.columns);
    UL_NEW(ctx, arena, part->separating, expansion->term_count);
    const ul_separable response = {
        role, part->response.label, part->response.values, !ul_is_binary(family), part->separating,
        NULL};
    return ul_has_scale(family)
               ? UNLURK_OK
               : ul_find_separated(ctx, arena, expansion, &dataset->design, dataset->sample.weight,
                                   response, separated, part->is_free);
}

static unlurk_status take_design(unlurk_context *ctx, ul_arena *arena, ul_dataset *dataset) {
    const ul_matrix *q = &dataset->design.q;
    ul_sample *sample = &dataset->sample;
    double *level = NULL;
    sample->columns = ul_width(q);
    sample->x = q->x;
    sample->levels = q->levels.count;
    sample->level = NULL;
    UL_NEW(ctx, arena, dataset->constant, sample->columns);
    ul_constant_in_basis(ctx, &dataset->design, sample->weight, dataset->constant);
    if (q->levels.count == 0)
        return UNLURK_OK;
    UL_KEEP(ctx, level, ul_allocate_aligned(arena, sample->stride));
    for (size_t i = 0; i < q->rows; i++)
        level[i] = q->levels.of_row[i];
    sample->level = level;
    return UNLURK_OK;
}

/* The worst case needs no residuals of counts, since they have a variance of their own. */
static unlurk_status settle_variance(unlurk_context *ctx, const ul_model_spec *spec,
                                     ul_dataset *dataset) {
    const size_t coefficients = dataset->sample.columns + 1;
    const double df = (double)dataset->people - (double)coefficients;
    const bool is_hc1 = ul_option_is(spec->options, UL_OPT_VARIANCE, "hc1");
    ul_variance_plan *plan = &dataset->variance;
    dataset->least_variance = 1.0;
    dataset->has_few_counts = dataset->has_whole_counts && !spec->is_survival &&
                              df < FEW_RESIDUAL_DF && isinf(plan->df) && !ul_is_weighted(spec);
    if (df < (dataset->has_few_counts && spec->any_amount && !is_hc1 ? 0.0 : 1.0))
        return UL_BAD_DATA(
            ctx,
            "%zu usable row%s too few for %zu coefficients; give more rows or fewer covariates",
            dataset->people, dataset->people == 1 ? " is" : "s are", coefficients);
    if (!is_hc1)
        return UNLURK_OK;
    for (size_t k = 0; k < plan->count; k++)
        plan->terms[k].scale *= (double)dataset->people / (df + spec->is_survival);
    plan->df = fmin(plan->df, df + spec->is_survival);
    return UNLURK_OK;
}

static bool has_person_time(const unlurk_context *ctx, const ul_model_spec *spec,
                            const ul_sample *sample) {
    if (ul_given(spec->options, UL_OPT_EXPOSURE))
        return true;
    if (!sample->offset || sample->outcome != UL_POISSON || spec->is_survival)
        return false;
    size_t no_logarithms = 0;
    for (size_t i = 0; i < sample->rows; i++)
        no_logarithms += fabs(sample->offset[i]) > LARGEST_LOGARITHM;
    return ul_shard_count(ctx, no_logarithms) == 0;
}

static unlurk_status add_design(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                const ul_expansion *expansion, ul_dataset *dataset) {
    if (!dataset->borrows)
        UL_TRY(
            ul_design_of(ctx, arena, expansion,
                         ul_is_weighted(spec) || dataset->frequency ? dataset->sample.weight : NULL,
                         &dataset->design));
    ul_warn_of_dropped(ctx,
                       spec->is_subgroup
                           ? &(ul_dropped){.collinear = dataset->design.dropped.collinear}
                           : &dataset->design.dropped,
                       NULL);
    UL_TRY(take_design(ctx, arena, dataset));
    return settle_variance(ctx, spec, dataset);
}

static unlurk_status take_outcome_limits(unlurk_context *ctx, ul_arena *arena,
                                         const ul_expansion *expansion, ul_dataset *dataset) {
    ul_follow_up *follow_up = &dataset->follow_up;
    if (follow_up->kinds > 1)
        UL_TRY(take_limits(ctx, arena, expansion, "competing event", UL_POISSON, dataset,
                           &follow_up->competing, &follow_up->separated_competing));
    return take_limits(ctx, arena, expansion, "outcome", dataset->sample.outcome, dataset,
                       &dataset->outcome, &dataset->sample.separated_y);
}

/* `plan` is the variance's, before it allowed for any coefficients. */
static unlurk_status add_reported(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                  const ul_table *table, ul_variance_plan plan,
                                  ul_dataset *dataset) {
    const ul_terms terms = ul_reported_terms(spec);
    UL_SCRATCH(scratch);
    ul_expansion expansion;
    UL_ARRAY(ctx, arena, made, 1, ul_dataset);
    *made = *dataset;
    made->variance = plan;
    made->borrows = false;
    UL_TRY(ul_expand_covariates(ctx, &scratch, spec, &terms, table, &expansion));
    UL_TRY(add_design(ctx, arena, spec, &expansion, made));
    UL_TRY(take_outcome_limits(ctx, arena, &expansion, made));
    dataset->reported = made;
    return ul_has_scale(made->sample.outcome) ? ul_project(ctx, arena, made, (double[2]){0.0})
                                              : UNLURK_OK;
}

static unlurk_status find_like(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                               const ul_table *table, ul_dataset *dataset) {
    const ul_dataset *like = spec->like;
    const double *places = ul_column_named(table, UL_PLACE_COLUMN)->values;
    dataset->borrows = like && like->rows == table->rows &&
                       (like->survival.events > 0) == spec->is_survival &&
                       memcmp(like->places, places, table->rows * sizeof *places) == 0;
    if (!dataset->borrows) {
        UL_COPY(ctx, arena, dataset->places, places, table->rows);
        return UNLURK_OK;
    }
    dataset->places = like->places;
    dataset->design = like->design;
    dataset->balance = like->balance;
    dataset->sample.weight = like->sample.weight;
    memcpy(dataset->populations, like->populations, sizeof like->populations);
    const char *rest = like->lent_warnings;
    for (ul_span line; ul_next_item(&rest, '\n', &line) && line.length > 0;)
        ul_warn(ctx, "%.*s", (int)line.length, line.start);
    return UNLURK_OK;
}

static unlurk_status lend_warnings(unlurk_context *ctx, ul_arena *arena, size_t first,
                                   ul_dataset *dataset) {
    for (size_t i = first; i < json_array_size(ctx->warnings); i++)
        UL_KEEP(ctx, dataset->lent_warnings,
                ul_format(arena, "%s%s\n", dataset->lent_warnings ? dataset->lent_warnings : "",
                          json_string_value(json_array_get(ctx->warnings, i))));
    return UNLURK_OK;
}

unlurk_status ul_dataset_of(unlurk_context *ctx, ul_arena *arena, ul_model_spec *spec,
                            const ul_table *table, ul_dataset *dataset) {
    const unlurk_options *options = spec->options;
    ul_sample *sample = &dataset->sample;
    UL_SCRATCH(scratch);
    ul_table used;
    *dataset = (ul_dataset){0};
    UL_TRY(ul_select_columns(ctx, &scratch, table, &spec->wanted, &used));
    UL_TRY(ul_check_roles(ctx, spec, &used));
    ul_table all_rows;
    UL_TRY(ul_choose_rows(ctx, &scratch, arena, spec, ul_has_other_populations(spec), &used,
                          &all_rows, dataset));
    if (spec->is_survival)
        ul_hint(ctx, "with --time the outcome marks the events, and there must be some");
    UL_TRY(read_part(ctx, arena, &used, spec, UL_OPT_OUTCOME, &dataset->outcome));
    if (spec->is_survival)
        *ctx->hint = '\0';
    const bool lost_weightless =
        ul_given(options, UL_OPT_WEIGHTS) && used.rows < all_rows.rows && !*ctx->hint;
    if (lost_weightless)
        ul_hint(ctx, "rows of weight 0 are not used, so the weights must keep some treated rows "
                     "and some others");
    UL_TRY(read_part(ctx, arena, &used, spec, UL_OPT_TREATMENT, &dataset->treatment));
    if (lost_weightless)
        *ctx->hint = '\0';
    if (spec->is_table_row)
        UL_TRY(find_like(ctx, arena, spec, &used, dataset));
    size_t warned = json_array_size(ctx->warnings);
    if (spec->target && !dataset->borrows)
        UL_TRY(ul_add_balance(ctx, arena, spec, &all_rows, &used, dataset));
    UL_TRY(lend_warnings(ctx, arena, warned, dataset));
    UL_TRY(ul_add_follow_up(ctx, arena, spec, &used, dataset));
    UL_TRY(check_counts(ctx, spec, dataset));

    ul_expansion expansion;
    UL_TRY(ul_expand_covariates(ctx, &scratch, spec, &spec->covariates, &used, &expansion));
    sample->outcome = spec->families[0];
    sample->treatment = spec->families[1];
    sample->y = dataset->outcome.response.values;
    sample->z = dataset->treatment.response.values;
    const ul_variance_plan plan = dataset->variance;
    UL_TRY(add_design(ctx, arena, spec, &expansion, dataset));
    if (!ul_given(options, UL_OPT_PERSON) && has_person_time(ctx, spec, sample))
        UL_TRY(ul_is_table_of_cells(ctx, spec, &used, false, &dataset->is_person_time_table));
    if (spec->datasets_made++ == 0)
        UL_TRY(ul_diagnose_design(ctx, spec, &used, &expansion, dataset));
    UL_TRY(take_limits(ctx, arena, &expansion, "treatment", sample->treatment, dataset,
                       &dataset->treatment, &sample->separated_z));
    UL_TRY(take_outcome_limits(ctx, arena, &expansion, dataset));
    if (spec->is_summarised && !dataset->borrows)
        UL_TRY(ul_recall_given_columns(ctx, arena, &expansion, sample->weight, &dataset->design));
    UL_TRY(ul_standardise(ctx, arena, dataset));
    UL_TRY(ul_add_effect_terms(ctx, arena, spec, &used, dataset));
    warned = json_array_size(ctx->warnings);
    if (dataset->borrows)
        dataset->treatment.sigma = spec->like->treatment.sigma;
    else
        UL_TRY(ul_add_populations(ctx, arena, spec, &expansion, &all_rows, &used, dataset));
    UL_TRY(lend_warnings(ctx, arena, warned, dataset));
    return spec->target && spec->balance_terms > 0
               ? UL_QUIETLY(ctx, add_reported(ctx, arena, spec, &used, plan, dataset))
               : UNLURK_OK;
}
