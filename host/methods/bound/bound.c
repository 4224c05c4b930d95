/* The bound method: the worst case over every hidden confounder. */
#include "host/core/command_line.h"
#include "host/core/labels.h"
#include "host/methods/bound/worst_case.h"
#include "host/report/render.h"
#include "host/report/report.h"
#include "host/strength/e_value.h"
#include "host/strength/given.h"
#include "host/study/scales.h"

enum { DEFAULT_POINTS = 11 };

static unlurk_status read_study(unlurk_context *ctx, const ul_request *request, ul_study *study) {
    if (ul_data_count(request->data) == 0)
        return UL_BAD_CALL(ctx, "there is no data; name a file, or give a finished estimate with "
                                "--estimate, --conf-low, --conf-high and --scale");
    UL_TRY(ul_begin_bound(ctx, request->options, study));
    UL_TRY(ul_load_study(study, request->data));
    return ul_reconcile_coefficient(study,
                                    study->spec.was_probit ? UL_PROBIT : study->spec.families[0]);
}

/* Equal strengths against the result, up to where the estimate reaches none. */
static unlurk_status diagonal_to_zero(ul_arena *arena, const ul_worst_case *found, ul_grid *grid) {
    const ul_bound_target *target = &found->target;
    const double end = ul_strength_for(&target->rule, found->zero_bias),
                 sign = ul_side_of_null(target);
    return ul_even_grid(target->ctx, arena, ul_at_strengths(&target->rule, 1.0, sign), end,
                        end > 0.0 ? DEFAULT_POINTS : 1, true, grid);
}

static bool is_finite(const ul_bounds *bounds, bool as_ratios) {
    const double size = fabs(bounds->conf_low) + fabs(bounds->conf_high);
    return isfinite(as_ratios ? exp(fabs(bounds->conf_low)) + exp(fabs(bounds->conf_high)) : size);
}

static unlurk_status refuse_strength(const ul_bound_target *target, ul_strength c) {
    if (!target->rule.is_dose)
        return UL_BAD_CALL(target->ctx,
                           "at c_gamma = %g and c_delta = %g the bounds on the average effects are "
                           "too large to compute, and exclude nothing; give smaller strengths",
                           c.gamma, c.delta);
    if (c.interaction != 0.0)
        return UL_BAD_CALL(target->ctx,
                           "no bound holds for a dose with --c-interaction; leave it out, and give "
                           "--c-delta as large as U's effect gets at any dose");
    return UL_BAD_CALL(target->ctx,
                       "no bound holds at c_gamma = %g: for a dose it must be under twice the "
                       "dose's residual standard deviation, which makes %g",
                       c.gamma, 2.0 * target->rule.unit.gamma);
}

/* As in a sweep, a point that has no bounds is left empty, unless all are. */
static unlurk_status bound_points(ul_worst_case *found, ul_grid *grid) {
    ul_bound_target *target = &found->target;
    size_t empty = 0;
    UL_TRY(ul_bound_grid(target, grid));
    for (size_t i = 0; i < grid->count; i++)
        empty += !is_finite(&grid->bounds[i], false);
    if (empty == grid->count)
        return refuse_strength(target, *grid->c);
    if (empty > 0)
        ul_warn(target->ctx,
                "%zu of %zu points have no finite bounds: a confounder so strong could explain any "
                "result",
                empty, grid->count);
    found->has_effect_bounds = grid->count == 1 && !grid->strengths && target->effects.count > 0;
    found->given = *grid->c;
    for (size_t k = 0; found->has_effect_bounds && k < target->effects.count; k++) {
        const size_t e = target->effects.listed[k];
        UL_TRY(ul_bounds_at(target, e, *grid->c, &found->effect_bounds[e]));
        const bool is_ratio = ul_scale_of(e) == UL_LOG_RATIO;
        /* With predictions or balancing weights a mean can reach 0 at any strength, and then has no
         * ratio. */
        if (!is_finite(&found->effect_bounds[e], is_ratio) &&
            ((target->models && !target->stands_for) || !is_ratio))
            return refuse_strength(target, *grid->c);
    }
    return UNLURK_OK;
}

static void put_e_values(json_t *result, const ul_bound_target *target) {
    const bool has_both = ul_given(target->options, UL_OPT_ESTIMATE) &&
                          !isnan(target->coefficient.estimate) && target->ratio &&
                          ul_depends_on_rarity(target->ratio);
    json_t *both = ul_put(target->ctx, result, "e_values", has_both ? json_object() : json_null());
    for (int is_rare = 1; has_both && is_rare >= 0; is_rare--) {
        const ul_e_value one =
            ul_option_is(target->options, UL_OPT_RARE_OUTCOME, is_rare ? "no" : "yes")
                ? (ul_e_value){0}
                : ul_e_value_of_ratio(target->coefficient, target->null, target->ratio, is_rare);
        ul_put_e_value(target->ctx, both, is_rare ? "rare" : "common", &one);
    }
}

static void put_name(unlurk_context *ctx, json_t *result, const unlurk_options *options,
                     ul_option role, const char *fallback) {
    const ul_response named = {.label = ul_given(options, role) ? ul_option_text(options, role)
                                                                : fallback};
    ul_put_response(ctx, result, role, &named);
}

static void put_source(json_t *result, const ul_bound_target *target) {
    unlurk_context *ctx = target->ctx;
    const ul_study *study = target->study;
    if (study) {
        ul_put_study(study, result);
        ul_put_missing_information(study, result,
                                   ul_unbiased(target, target->headline).missing_information);
        ul_put_number(ctx, result, "proportional_hazards_p", target->hazards_p_value);
        ul_put_terms(ctx, result, "modifiers", &study->spec.modifiers);
        ul_put_terms(ctx, result, "predictions", &study->spec.predictions);
        if (target->rule.is_difference)
            ul_put_number(ctx, ul_at(result, "outcome"), "sigma", target->rule.unit.delta);
    } else {
        ul_put_files(ctx, result);
        ul_put_labels(ctx, target->options, result);
        ul_put_number(ctx, result, "level", ul_option_number(target->options, UL_OPT_LEVEL));
        put_name(ctx, result, target->options, UL_OPT_OUTCOME, "the outcome");
        put_name(ctx, result, target->options, UL_OPT_TREATMENT, "the treatment");
    }
    ul_put_text(ctx, result, "source",
                !study || (target->models && ul_keeps_estimate(study)) ? "estimate"
                : target->models                                       ? "regression"
                                                                       : "predictions");
    ul_put_text(ctx, result, "effect",
                isnan(target->coefficient.estimate) ? "difference in means" : target->effect);
}

static void put_points(unlurk_context *ctx, json_t *list, const ul_worst_case *found,
                       const ul_grid *grid) {
    for (size_t i = 0; i < grid->count; i++) {
        json_t *entry = ul_put(ctx, list, NULL, json_object());
        ul_put_strength(ctx, entry, grid->c[i]);
        ul_put_grid_point(ctx, entry, grid, i);
        if (!found->boot)
            continue;
        ul_put_number(ctx, entry, "boot_conf_low", ul_boot_limits(found, grid, i).low);
        ul_put_number(ctx, entry, "boot_conf_high", ul_boot_limits(found, grid, i).high);
    }
}

static unlurk_status run_bound(unlurk_context *ctx, const ul_request *request, json_t *result) {
    UL_STUDY(study);
    UL_SCRATCH(scratch);
    ul_worst_case found = {0};
    const ul_bound_target *target = &found.target;
    ul_grid grid = {0};
    if (request->method != &ul_bound_method)
        ul_note(ctx, "Cox's model has no estimate under a working law, so this is "
                     "the worst case alone, as `bound` gives it");
    UL_TRY(ul_check_stated(ctx, request->options));
    if (ul_has_strengths(request->options))
        UL_TRY(ul_read_grid(ctx, &scratch, request->options, 1.0, &grid));
    if (ul_is_finished(request->options) && ul_data_count(request->data) == 0) {
        UL_TRY(ul_read_finished(ctx, request->options, &found.target));
        UL_TRY(ul_find_tipping_biases(&scratch, &found));
    } else {
        UL_TRY(read_study(ctx, request, &study));
        UL_TRY(ul_find_worst_case(&study, 1.0, &found));
    }
    UL_TRY(ul_check_ratios(ctx, request->options, ul_rule_side(&target->rule, false),
                           ul_rule_side(&target->rule, true)));
    if (!isfinite(ul_strength_for(&target->rule, found.zero_bias)))
        return UL_BAD_CALL(ctx, "the estimate is too large beside its standard deviations to "
                                "compute with; check their units");
    if (request->method == &ul_bound_method && ul_given(request->options, UL_OPT_DRAWS))
        UL_TRY(ul_simulate_stated(target, ul_option_count(request->options, UL_OPT_DRAWS),
                                  &found.stated));
    if (grid.count == 0)
        UL_TRY(diagonal_to_zero(&scratch, &found, &grid));
    UL_TRY(bound_points(&found, &grid));
    UL_TRY(ul_trace_worst_case(&found, 0.0));
    UL_TRY(ul_bootstrap_worst_case(&found, &grid));
    const ul_e_value e_value = ul_e_value_of_target(target);

    put_source(result, target);
    json_t *ordinary = ul_put(ctx, result, "ordinary", json_object());
    ul_put_wald(ctx, ordinary, ul_unbiased(target, ul_of_points(target)));
    if (found.boot) {
        ul_put_bootstrap(ctx, ordinary, &found.boot[ul_of_points(target)]);
        ul_put_count(ctx, ul_put(ctx, result, "bootstrap", json_object()), "replicates",
                     ul_option_count(request->options, UL_OPT_BOOTSTRAP));
    }
    put_points(ctx, ul_put(ctx, result, "points", json_array()), &found, &grid);
    ul_put_worst_case(result, &found);
    ul_put_e_value(ctx, result, "e_value", &e_value);
    put_e_values(result, target);
    ul_put_row(ul_put(ctx, result, "row", json_object()), &found);
    ul_put_command(ctx, request, result);
    return UNLURK_OK;
}

const ul_method ul_bound_method = {
    .name = "bound",
    .options = UL_BOUND,
    .run = run_bound,
    .text = ul_bound_text,
    .csv = ul_bound_csv,
    .report = &ul_bound_report,
    .help = {.operands = "[DATA...]",
             UL_WRITES_REPORT,
             .summary = "the worst case over every hidden confounder",
             .details =
                 "Bounds the effect whatever the confounder's distribution: from data, from a "
                 "learner's\n"
                 "--predictions, or from a finished --estimate, alone or with its "
                 "rows.\n" UL_SEVERAL_FILES,
             .example =
                 "unlurk bound " UL_EXAMPLE_STUDY "\n"
                 "  unlurk bound --estimate 3.9 --conf-low 1.8 --conf-high 8.7 --scale odds-ratio"},
};
