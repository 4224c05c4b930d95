#include "host/solve/solver.h"
#include "host/inference/variance.h"
#include "host/ranks/ranks.h"
#include "host/solve/backends.h"
#include "host/solve/root.h"
#include "host/solve/sketch.h"
#include "host/strength/given.h"
#include "host/study/diagnostics.h"
#include "host/study/ordinary.h"

unlurk_status ul_begin_solver(unlurk_context *ctx, const unlurk_options *options,
                              ul_solver *solver) {
    solver->ctx = ctx;
    UL_TRY(ul_begin_study(ctx, options, &solver->study));
    return ul_read_law(ctx, &solver->study.arena, options, &solver->law);
}

/* With few counts, every variance grows as much as the ordinary one must to reach Poisson's own. */
static unlurk_status allow_for_few_counts(unlurk_context *ctx, const ul_outcome_model *outcome,
                                          ul_variance_plan *plan) {
    double implied = NAN;
    UL_TEMPORARY(ctx, influence, outcome->glm.rows, double);
    UL_TRY(ul_coefficient_influence(ctx, outcome, influence, NULL, &implied));
    plan->terms->scale *= fmax(1.0, outcome->dataset->least_variance * implied /
                                        ul_variance_of(ctx, plan, influence));
    return UNLURK_OK;
}

static unlurk_status system_of(ul_study *study, const ul_outcome_model *outcome,
                               const double *treatment, ul_system *system) {
    const ul_dataset *dataset = outcome->dataset;
    const size_t p = dataset->sample.columns, size = ul_theta_size(&dataset->sample),
                 of_treatment = ul_theta_offset(p, UL_TREATMENT_INDEX);
    UL_ARRAY(study->ctx, &study->arena, theta, size, double);
    UL_ARRAY(study->ctx, &study->arena, is_free, size, bool);
    memset(is_free, true, size);
    memcpy(is_free, dataset->outcome.is_free, p);
    memcpy(is_free + of_treatment, dataset->treatment.is_free, p);
    ul_design_coefficients(outcome, theta);
    theta[ul_theta_offset(p, UL_EFFECT)] = outcome->fit.coefficients[outcome->first_treated];
    if (treatment)
        memcpy(theta + of_treatment, treatment, p * sizeof *theta);
    *system = (ul_system){.sample = dataset->sample,
                          .level_scale = dataset->design.q.levels.scale,
                          .is_free = is_free,
                          .constant = dataset->constant,
                          .ordinary = theta,
                          .ordinary_status =
                              treatment && ul_has_effect(outcome) ? UL_ROOT_OK : UL_ROOT_NONE,
                          .variance = dataset->variance};
    UL_TRY(ul_measure_peaks(study->ctx, &study->arena, system));
    return dataset->has_few_counts && ul_has_effect(outcome)
               ? allow_for_few_counts(study->ctx, outcome, &system->variance)
               : UNLURK_OK;
}

static unlurk_status open_engine(ul_solver *solver, const ul_system *systems, const char *backend,
                                 double passes) {
    const unlurk_options *options = solver->study.options;
    const size_t rows = solver->study.datasets->rows;
    const ul_workload workload = {
        backend,
        ul_device_asked(options),
        solver->law.points,
        passes,
        ul_given(options, UL_OPT_EXACT),
        ul_gains_from_pilot(solver->ctx, rows, systems->sample.columns - systems->sample.levels)};
    UL_TRY(ul_engine_open(solver->ctx, systems, solver->study.count, workload, &solver->engine));
    return ul_solve_at_origin(&solver->engine);
}

static ul_solver solver_like(const ul_solver *solver) {
    ul_solver copy = {.ctx = solver->ctx, .study = solver->study, .law = solver->law};
    copy.study.arena = (ul_arena){0};
    return copy;
}

static bool all_have_ordinary_fits(const ul_solver *solver) {
    for (size_t m = 0; m < solver->study.count; m++)
        if (solver->engine.systems[m].ordinary_status != UL_ROOT_OK)
            return false;
    return true;
}

static unlurk_status add_sketch(ul_solver *solver) {
    UL_NEW(solver->ctx, &solver->study.arena, solver->sketch, 1);
    ul_solver *sketch = solver->sketch;
    *sketch = solver_like(solver);
    UL_ARRAY(solver->ctx, &sketch->study.arena, systems, solver->study.count, ul_system);
    bool serves = true;
    for (size_t m = 0; serves && m < solver->study.count; m++)
        UL_TRY(ul_make_sketch(solver->ctx, &sketch->study.arena, &solver->engine.systems[m],
                              &systems[m], &serves));
    if (serves)
        UL_TRY(open_engine(sketch, systems, "cpu", 1));
    if (!serves || !all_have_ordinary_fits(sketch)) {
        ul_close_solver(sketch);
        solver->sketch = NULL;
    }
    return UNLURK_OK;
}

static bool may_be_sketched(const ul_solver *solver) {
    const ul_dataset *dataset = solver->study.datasets;
    return dataset->rows >= solver->ctx->thresholds.sketch_rows && dataset->sample.levels == 0 &&
           solver->law.alpha != 0.0;
}

/* A sketch leaves a point its polish, or all the points their checks; and a replicate that goes by
 * the first order its draw. */
static double planned_passes(const ul_solver *solver, ul_plan plan) {
    static const double OF_A_RAY = 8.0, OF_A_POLISH = 3.0, OF_CHECKS = 40.0, OF_A_REFIT = 2.0,
                        OF_A_DRAW = 0.2;
    const bool has_sketch = may_be_sketched(solver),
               is_quick =
                   has_sketch && plan.points > 1 && !ul_given(solver->study.options, UL_OPT_EXACT);
    const double points = (double)plan.points, replicates = (double)plan.replicates;
    return is_quick ? fmin(OF_CHECKS, OF_A_POLISH * points) + OF_A_DRAW * replicates
                    : points * ((has_sketch ? OF_A_POLISH : OF_A_RAY) + OF_A_REFIT * replicates);
}

static unlurk_status add_sketches(ul_solver *solver) {
    if (!may_be_sketched(solver) || solver->engine.backend == &ul_reference_backend ||
        !all_have_ordinary_fits(solver))
        return UNLURK_OK;
    UL_TRY(add_sketch(solver));
    return solver->sketch ? add_sketch(solver->sketch) : UNLURK_OK;
}

unlurk_status ul_start_solver(ul_solver *solver, ul_plan plan) {
    ul_study *study = &solver->study;
    const ul_family *families = study->spec.families;
    UL_TRY(ul_fit_outcomes(study, families[0]));
    UL_TRY(ul_fit_treatments(study, families[1]));
    UL_ARRAY(study->ctx, &study->arena, systems, study->count, ul_system);
    for (size_t m = 0; m < study->count; m++)
        UL_TRY(system_of(study, &study->outcomes[families[0]][m], study->treatments[families[1]][m],
                         &systems[m]));
    if (isnan(solver->law.alpha))
        solver->law.alpha = ul_are_binary(families[0], families[1]) ? 0.01 : 0.1;
    UL_TRY(open_engine(solver, systems, ul_option_text(study->options, UL_OPT_BACKEND),
                       planned_passes(solver, plan)));
    return add_sketches(solver);
}

ul_side ul_treatment_side(const ul_solver *solver) {
    return (ul_side){ul_takes_factor(solver->study.spec.families[1]),
                     ul_unit_strength(&solver->study).gamma, ul_law_width(&solver->law)};
}

ul_side ul_outcome_side(const ul_solver *solver) {
    return (ul_side){ul_takes_factor(solver->study.spec.families[0]),
                     ul_unit_strength(&solver->study).delta, ul_law_width(&solver->law)};
}

unlurk_status ul_open_solver(ul_solver *solver, const unlurk_data *data, ul_plan plan) {
    ul_study *study = &solver->study;
    const ul_family *families = study->spec.families;
    if (study->spec.is_survival)
        return UL_BAD_CALL(solver->ctx,
                           "Cox's model has no estimate under a working law; "
                           "`bound` gives its worst case, at any --c-gamma and --c-delta");
    UL_TRY(ul_load_study(study, data));
    UL_TRY(ul_check_ratios(solver->ctx, study->options, ul_treatment_side(solver),
                           ul_outcome_side(solver)));
    UL_TRY(ul_fit_outcomes(study, families[0]));
    for (size_t m = 0; m < study->count; m++)
        UL_TRY(ul_check_effect(solver->ctx, &study->outcomes[families[0]][m]));
    UL_TRY(ul_reconcile_coefficient(study, families[0]));
    UL_TRY(ul_require_reproduced(study, "an estimate under a working law"));
    UL_TRY(ul_start_solver(solver, plan));
    for (size_t m = 0; m < study->count; m++)
        if (solver->engine.systems[m].ordinary_status != UL_ROOT_OK)
            return ul_refuse_separation(solver->ctx, &study->datasets[m],
                                        !study->treatments[families[1]][m]);
    ul_warn_of_dispersion(solver->ctx, study->outcomes[families[0]]);
    if (study->datasets->is_person_time_table)
        ul_warn(
            solver->ctx,
            "the rows look like the cells of a table of person-time; the estimate under a working "
            "law gives all in a cell one value of the confounder, so go by the worst case");
    return UNLURK_OK;
}

unlurk_status ul_copy_solver(const ul_solver *solver, size_t rows, const char *backend,
                             ul_solver *copy) {
    ul_study *study = &copy->study;
    *copy = solver_like(solver);
    UL_COPY(copy->ctx, &study->arena, study->datasets, solver->study.datasets, study->count);
    UL_ARRAY(copy->ctx, &study->arena, systems, study->count, ul_system);
    for (size_t m = 0; m < study->count; m++) {
        ul_system whole = solver->engine.systems[m];
        const size_t size = ul_theta_size(&whole.sample);
        whole.merged = 0;
        systems[m] = whole;
        UL_COPY(copy->ctx, &study->arena, systems[m].ordinary, whole.ordinary, size);
        if (rows >= whole.sample.rows)
            continue;
        study->datasets[m].rows = study->datasets[m].people = ul_shard_count(copy->ctx, rows);
        UL_TRY(ul_subsample(copy->ctx, &study->arena, &whole, rows, &systems[m]));
    }
    return open_engine(copy, systems, backend, 1);
}

void ul_close_solver(ul_solver *solver) {
    /* Each lives in the arena of the one before. */
    ul_solver *const chain[] = {solver->sketch ? solver->sketch->sketch : NULL, solver->sketch,
                                solver};
    for (size_t k = 0; k < UL_COUNT(chain); k++) {
        if (!chain[k])
            continue;
        ul_engine_close(&chain[k]->engine);
        ul_close_study(&chain[k]->study);
    }
}

void ul_put_solver(const ul_solver *solver, json_t *result) {
    ul_put_study(&solver->study, result);
    ul_put_text(solver->ctx, result, "backend", solver->engine.backend->name);
    ul_put_law(solver->ctx, result, &solver->law);
}
