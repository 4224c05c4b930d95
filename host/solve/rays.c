/* Continuation from c = 0: predict the next root from the last three, and correct it by Newton.
 * A step counts only if Newton closes in at once and the Jacobian keeps its orientation, so the
 * path stops at all but the narrowest folds. A ray skips the part that runs beside earlier
 * ones, by a warm start from their roots. */
#include "host/solve/history.h"
#include "host/solve/newton.h"
#include "host/solve/root.h"
#include "host/solve/root_cache.h"

/* Lengths along a ray are in units of U's whole effect on an index. */
static const double FIRST_STEP = 1.0, STEP_AFTER_WARM_START = 0.6, SLOPE_SPAN = 0.05;
static const double SHORTEST_STEP = 2e-5, SHORTEST_STEP_OF_A_FIGURE = 1e-3;
static const double TOWARDS_A_FOLD = 0.85, STEPS_TO_A_FOLD = 10.0, LONGEST_SHARE = 0.25;
/* A correction is Newton's first step from a prediction. */
static const double WANTED_CORRECTION = 0.02, LARGEST_CORRECTION = 0.05,
                    LARGEST_FIRST_CORRECTION = 0.4, LARGEST_WARM_CORRECTION = 0.03;
static const double LEAST_HOP = 0.01, CORRECTION_SHARE = 0.15;
/* A stepping stone is left after a Newton step that is this short. */
static const double LAST_STEP_SHARE = 0.1, LONGEST_LAST_STEP = 1e-2, SHORTEST_LAST_STEP = 1e-3;
/* Coarse sums move a fold a little, so they do not serve this near the end of a ray. */
static const double NEAR_THE_END = 0.01;
static const double STEPPING_ERROR = 3e-5; /* left in a stepping stone */
enum { MOST_STEPS = 400 };

typedef struct {
    ul_root *root;
    const ul_system *system;
    ul_root_cache *cache;
    ul_ray_history history;
    double step, shortest_step, target;
    double warm_start; /* the share that the next step skips to, or 0 */
    double start;      /* the share that it has skipped to */
    int steps;
    bool confirming; /* an incompatible root that was only found roughly */
    bool done;
} ray;

static double ray_length(const ul_sample *sample, const ul_problem *problem) {
    const ul_strength c = problem->c;
    const double on_outcome = ul_has_scale(sample->treatment)
                                  ? fabs(c.delta) + 2.0 * fabs(c.interaction)
                                  : fmax(fabs(c.delta), fabs(c.delta + c.interaction));
    return fmax(on_outcome * ul_traits(sample->outcome).sharpness,
                fabs(c.gamma) * ul_traits(sample->treatment).sharpness) *
           ul_law_width(problem->law);
}

/* Goes on from where this very ray was followed before. */
static void resume(ray *self) {
    const ul_kriging *remainders = &self->cache->remainders;
    double shares[UL_HISTORY], *theta = self->root->theta;
    size_t history[UL_HISTORY];
    const int count =
        ul_find_history(remainders, ul_coordinates_of(&self->system->sample, &self->root->problem),
                        history, shares);
    for (int k = 0; k < count; k++) {
        ul_first_slope(self->system, &self->root->problem, theta);
        for (size_t i = 0; i < self->history.size; i++)
            theta[i] = self->system->ordinary[i] + shares[k] * theta[i] +
                       remainders->values[history[k] * self->history.size + i];
        ul_extend_history(&self->history, shares[k], theta);
        const double last = (self->history.at[0] - self->history.at[1]) * self->history.length;
        self->step = fmin(FIRST_STEP, fmax(2.0 * last, STEPS_TO_A_FOLD * self->shortest_step));
    }
    self->start = self->history.at[0];
}

static unlurk_status start_ray(ul_engine *engine, ul_arena *arena, ul_root *root, ray *self) {
    const ul_system *system = &engine->systems[root->problem.sample];
    const size_t size = ul_theta_size(&system->sample);
    *self = (ray){
        .root = root,
        .system = system,
        .history = {.size = size,
                    .length = fmax(ray_length(&system->sample, &root->problem), SHORTEST_STEP)},
        .step = FIRST_STEP,
        .shortest_step = root->is_for_figure || root->problem.tolerance == UL_COARSE_TOLERANCE
                             ? SHORTEST_STEP_OF_A_FIGURE
                             : SHORTEST_STEP};
    UL_NEW(engine->ctx, arena, self->history.theta, 3 * size);
    self->history.slope = self->history.theta + size;
    self->history.curvature = self->history.slope + size;
    memcpy(self->history.theta, system->ordinary, size * sizeof *self->history.theta);
    ul_first_slope(system, &root->problem, self->history.slope);
    UL_TRY(ul_root_cache_of(engine, &root->problem, &self->cache));
    if (engine->is_exact)
        return UNLURK_OK;
    resume(self);
    const double safe =
        ul_safe_share(&self->cache->solved, ul_coordinates_of(&system->sample, &root->problem));
    self->warm_start =
        safe == 1.0 || (safe - self->history.at[0]) * self->history.length > 1.25 * self->step
            ? safe
            : 0.0;
    return UNLURK_OK;
}

static void add_remainder(const ray *self, double share, double factor, double *values) {
    const ul_coordinates end = ul_coordinates_of(&self->system->sample, &self->root->problem);
    ul_add_prediction(&self->cache->remainders, ul_scaled_by(end, share), factor, values);
}

static void predict(ray *self) {
    double *theta = self->root->theta;
    if (self->warm_start > 0.0) {
        self->target = self->warm_start;
        ul_first_slope(self->system, &self->root->problem, theta);
        for (size_t i = 0; i < self->history.size; i++)
            theta[i] = self->system->ordinary[i] + self->warm_start * theta[i];
        add_remainder(self, self->warm_start, 1.0, theta);
        return;
    }
    const ul_ray_history *history = &self->history;
    const double left = (1.0 - history->at[0]) * history->length,
                 room = fmax(TOWARDS_A_FOLD * ul_share_to_fold(history) * history->length,
                             2.0 * self->shortest_step);
    const bool arrives = left <= fmin(1.25 * self->step, room);

    self->step = fmin(self->step, room);
    self->target = arrives ? 1.0 : history->at[0] + self->step / history->length;
    ul_predict_root(history, self->target, theta);
}

/* A true correction shrinks with the step; a hop to another branch does not. The first step has
 * only a slope to go by. */
static double largest_correction(const ray *self) {
    if (self->warm_start > 0.0)
        return LARGEST_WARM_CORRECTION;
    return self->history.at[0] == 0.0
               ? LARGEST_FIRST_CORRECTION
               : fmin(LARGEST_CORRECTION, LEAST_HOP + CORRECTION_SHARE * self->step);
}

static ul_newton_job plan_step(ray *self) {
    ul_root *root = self->root;
    if (!self->confirming)
        predict(self);
    const bool precise = self->confirming || self->target == 1.0;
    ul_newton_job job = {.problem = root->problem,
                         .theta = root->theta,
                         .direction = precise ? root->direction : NULL,
                         .manner = UL_NEWTON_CAUTIOUS,
                         .longest_first_step = largest_correction(self),
                         .minds_few_rows = true};
    if (!precise)
        job.last_step =
            fmin(LONGEST_LAST_STEP, fmax(SHORTEST_LAST_STEP, LAST_STEP_SHARE * self->step));
    if (!precise && (1.0 - self->target) * self->history.length > NEAR_THE_END)
        job.problem.tolerance = UL_COARSE_TOLERANCE;
    job.problem.c.gamma *= self->target;
    job.problem.c.delta *= self->target;
    job.problem.c.interaction *= self->target;
    return job;
}

static void end_ray(ray *self, ul_root_status status) {
    self->root->status = status;
    self->root->reached = self->history.at[0];
    self->done = true;
}

static void record_root(ray *self, double correction) {
    ul_extend_history(&self->history, self->target, self->root->theta);
    /* Short steps where a sigma could rise above the ordinary one and fall back unseen. */
    const bool has_scale = ul_row_parameters(&self->system->sample) > UL_FIRST_SCALE;
    const double longest = fmax(has_scale ? FIRST_STEP : 2.0 * FIRST_STEP,
                                LONGEST_SHARE * self->history.at[0] * self->history.length);
    self->step =
        fmin(longest, self->step * fmin(2.0, fmax(0.5, cbrt(WANTED_CORRECTION / correction))));
}

/* After a warm start that failed, the ray takes its steps after all. */
static void end_warm_start(ray *self, bool found) {
    const double span = SLOPE_SPAN / self->history.length;
    self->warm_start = 0.0;
    if (!found)
        return;
    self->start = self->history.at[0] = self->history.at[1] = self->history.at[2] = self->target;
    memcpy(self->history.theta, self->root->theta,
           self->history.size * sizeof *self->history.theta);
    if (self->target == 1.0) {
        end_ray(self, UL_ROOT_OK);
        return;
    }
    self->step = STEP_AFTER_WARM_START;
    memset(self->history.curvature, 0, self->history.size * sizeof *self->history.curvature);
    ul_first_slope(self->system, &self->root->problem, self->history.slope);
    add_remainder(self, self->target, 1.0 / span, self->history.slope);
    add_remainder(self, self->target - span, -1.0 / span, self->history.slope);
}

static void judge_step(ray *self, const ul_newton_job *job) {
    const bool found = job->status == UL_ROOT_OK && job->sign == self->system->sign;
    const bool incompatible =
        found && ul_is_incompatible(&self->system->sample, job->theta, self->system->ordinary, 0.0);
    if (self->warm_start > 0.0) {
        end_warm_start(self, found && !incompatible);
        return;
    }
    self->confirming = incompatible && job->last_step > 0.0;
    if (self->confirming)
        return;
    if (incompatible) {
        end_ray(self, UL_ROOT_INCOMPATIBLE);
        return;
    }
    if (found)
        record_root(self, job->first_step);
    else
        self->step = 0.4 * (self->target - self->history.at[0]) * self->history.length;
    if (self->history.at[0] == 1.0)
        end_ray(self, UL_ROOT_OK);
    else if ((!found && self->step < self->shortest_step) || ++self->steps == MOST_STEPS)
        end_ray(self, job->status == UL_ROOT_SINGULAR ? UL_ROOT_SINGULAR : UL_ROOT_NONE);
}

static unlurk_status take_step(ul_engine *engine, ray *self, const ul_newton_job *job) {
    self->root->passes += (size_t)job->passes;
    judge_step(self, job);
    if (self->history.at[0] == self->target)
        UL_TRY(ul_cache_root(engine, self->cache, &job->problem,
                             job->last_step > 0.0 || job->problem.tolerance == UL_COARSE_TOLERANCE
                                 ? STEPPING_ERROR
                                 : 0.0));
    if (!self->done && self->root->most_passes && self->root->passes > self->root->most_passes) {
        end_ray(self, UL_ROOT_NONE);
        self->root->given_up = true;
        return ul_cache_segment(engine, self->cache, &self->root->problem,
                                (ul_ray_segment){.from = self->start, .to = self->history.at[0]});
    }
    if (!self->done)
        return UNLURK_OK;
    /* A fold lies a few of the last steps ahead, at most. */
    const double lost_from =
        self->root->status == UL_ROOT_INCOMPATIBLE
            ? self->target
            : self->target + STEPS_TO_A_FOLD * self->shortest_step / self->history.length;
    return ul_cache_segment(engine, self->cache, &self->root->problem,
                            (ul_ray_segment){.from = self->start,
                                             .to = self->history.at[0],
                                             .lost_from = lost_from,
                                             .status = self->root->status});
}

unlurk_status ul_follow_rays(ul_engine *engine, ul_root *const *roots, size_t count) {
    UL_SCRATCH(scratch);
    UL_TEMPORARY(engine->ctx, rays, count, ray);
    UL_TEMPORARY(engine->ctx, jobs, count, ul_newton_job);
    for (size_t i = 0; i < count; i++)
        UL_TRY(start_ray(engine, &scratch, roots[i], &rays[i]));
    while (count > 0) {
        for (size_t i = 0; i < count; i++)
            jobs[i] = plan_step(&rays[i]);
        UL_TRY(ul_newton(engine, jobs, count));
        size_t left = 0;
        for (size_t i = 0; i < count; i++) {
            UL_TRY(take_step(engine, &rays[i], &jobs[i]));
            if (!rays[i].done)
                rays[left++] = rays[i];
        }
        count = left;
    }
    return UNLURK_OK;
}
