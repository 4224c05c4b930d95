/* Continuation from c = 0: predict the next root from the last three, and correct it by Newton.
 * A step counts only if Newton closes in at once and the Jacobian keeps its orientation, so the
 * path stops at all but the narrowest folds. A ray leaps over the part that runs beside earlier
 * ones, to a root predicted from theirs. */
#include "host/solve/rays.h"
#include "host/solve/atlas.h"
#include "host/solve/newton.h"
#include "host/solve/trail.h"

#include <string.h>

/* Lengths along a ray are in units of U's whole effect on an index. */
static const double FIRST_STEP = 1.0, SHORTEST_STEP = 2e-5, LANDED_STEP = 0.6, SLOPE_SPAN = 0.05;
static const double TOWARDS_A_FOLD = 0.85, STEPS_TO_A_FOLD = 10.0, LONGEST_SHARE = 0.25;
/* A correction is Newton's first step from a prediction. */
static const double WANTED_CORRECTION = 0.02, LARGEST_CORRECTION = 0.05,
                    LARGEST_FIRST_CORRECTION = 0.4, LARGEST_LEAP_CORRECTION = 0.03;
static const double LEAST_HOP = 0.01, CORRECTION_SHARE = 0.15;
/* A stepping stone is left after a Newton step that is this short. */
static const double ROUGH_SHARE = 0.1, ROUGHEST_STEP = 1e-2, FINEST_ROUGH_STEP = 1e-3;
/* Coarse sums move a fold a little, so they do not serve this near the end of a ray. */
static const double NEAR_THE_END = 0.01;
static const double ROUGH_ERROR = 3e-5; /* left in a stepping stone */
enum { MOST_STEPS = 400 };

typedef struct {
    ul_root *root;
    const ul_system *system;
    ul_page *page;
    ul_trail trail;
    double step, target;
    double leap;  /* the share that the next step leaps to, or 0 */
    double start; /* the share that it has leapt to */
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
           (problem->law->support[problem->law->points - 1] - problem->law->support[0]);
}

/* Goes on from where this very ray was followed before. */
static void resume(ray *self) {
    const ul_chart *bends = &self->page->bends;
    double shares[UL_TRAIL], *theta = self->root->theta;
    size_t trail[UL_TRAIL];
    const int count = ul_find_trail(bends, ul_spot_of(&self->system->sample, &self->root->problem),
                                    trail, shares);
    for (int k = 0; k < count; k++) {
        ul_first_slope(self->system, &self->root->problem, theta);
        for (size_t i = 0; i < self->trail.size; i++)
            theta[i] = self->system->ordinary[i] + shares[k] * theta[i] +
                       bends->values[trail[k] * self->trail.size + i];
        ul_extend_trail(&self->trail, shares[k], theta);
        self->step =
            fmin(FIRST_STEP, 2.0 * (self->trail.at[0] - self->trail.at[1]) * self->trail.length);
    }
    self->start = self->trail.at[0];
}

static unlurk_status start_ray(ul_engine *engine, ul_arena *arena, ul_root *root, ray *self) {
    const ul_system *system = &engine->systems[root->problem.sample];
    const size_t size = ul_theta_size(&system->sample);
    *self =
        (ray){.root = root,
              .system = system,
              .trail = {.size = size,
                        .length = fmax(ray_length(&system->sample, &root->problem), SHORTEST_STEP)},
              .step = FIRST_STEP};
    UL_NEW(engine->ctx, arena, self->trail.theta, 3 * size);
    self->trail.slope = self->trail.theta + size;
    self->trail.curvature = self->trail.slope + size;
    memcpy(self->trail.theta, system->ordinary, size * sizeof *self->trail.theta);
    ul_first_slope(system, &root->problem, self->trail.slope);
    UL_TRY(ul_page_of(engine, &root->problem, &self->page));
    if (engine->care.own_rays)
        return UNLURK_OK;
    resume(self);
    const double safe =
        ul_safe_share(&self->page->fan, ul_spot_of(&system->sample, &root->problem));
    self->leap = safe == 1.0 || (safe - self->trail.at[0]) * self->trail.length > 1.25 * self->step
                     ? safe
                     : 0.0;
    return UNLURK_OK;
}

static void add_bend(const ray *self, double share, double factor, double *values) {
    const ul_spot end = ul_spot_of(&self->system->sample, &self->root->problem);
    ul_add_prediction(&self->page->bends, ul_spot_times(end, share), factor, values);
}

static void predict(ray *self) {
    double *theta = self->root->theta;
    if (self->leap > 0.0) {
        self->target = self->leap;
        ul_first_slope(self->system, &self->root->problem, theta);
        for (size_t i = 0; i < self->trail.size; i++)
            theta[i] = self->system->ordinary[i] + self->leap * theta[i];
        add_bend(self, self->leap, 1.0, theta);
        return;
    }
    const ul_trail *trail = &self->trail;
    const double left = (1.0 - trail->at[0]) * trail->length,
                 room = fmax(TOWARDS_A_FOLD * ul_share_to_fold(trail) * trail->length,
                             2.0 * SHORTEST_STEP);
    const bool arrives = left <= fmin(1.25 * self->step, room);

    self->step = fmin(self->step, room);
    self->target = arrives ? 1.0 : trail->at[0] + self->step / trail->length;
    ul_predict_root(trail, self->target, theta);
}

/* A true correction shrinks with the step; a hop to another branch does not. The first step has
 * only a slope to go by. */
static double largest_correction(const ray *self) {
    if (self->leap > 0.0)
        return LARGEST_LEAP_CORRECTION;
    return self->trail.at[0] == 0.0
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
                         .rough_step =
                             fmin(ROUGHEST_STEP, fmax(FINEST_ROUGH_STEP, ROUGH_SHARE * self->step)),
                         .rough = !precise};
    job.problem.coarse |= !precise && (1.0 - self->target) * self->trail.length > NEAR_THE_END;
    job.problem.c.gamma *= self->target;
    job.problem.c.delta *= self->target;
    job.problem.c.interaction *= self->target;
    return job;
}

static void end_ray(ray *self, ul_root_status status) {
    self->root->status = status;
    self->root->reached = self->trail.at[0];
    self->done = true;
}

static void record_root(ray *self, double correction) {
    ul_extend_trail(&self->trail, self->target, self->root->theta);
    /* Short steps where a sigma could rise above the ordinary one and fall back unseen. */
    const bool has_scale = ul_row_parameters(&self->system->sample) > UL_FIRST_SCALE;
    const double longest = fmax(has_scale ? FIRST_STEP : 2.0 * FIRST_STEP,
                                LONGEST_SHARE * self->trail.at[0] * self->trail.length);
    self->step =
        fmin(longest, self->step * fmin(2.0, fmax(0.5, cbrt(WANTED_CORRECTION / correction))));
}

/* After a leap that failed, the ray takes its steps after all. */
static void land(ray *self, bool found) {
    const double span = SLOPE_SPAN / self->trail.length;
    self->leap = 0.0;
    if (!found)
        return;
    self->start = self->trail.at[0] = self->trail.at[1] = self->trail.at[2] = self->target;
    memcpy(self->trail.theta, self->root->theta, self->trail.size * sizeof *self->trail.theta);
    if (self->target == 1.0) {
        end_ray(self, UL_ROOT_OK);
        return;
    }
    self->step = LANDED_STEP;
    memset(self->trail.curvature, 0, self->trail.size * sizeof *self->trail.curvature);
    ul_first_slope(self->system, &self->root->problem, self->trail.slope);
    add_bend(self, self->target, 1.0 / span, self->trail.slope);
    add_bend(self, self->target - span, -1.0 / span, self->trail.slope);
}

static void judge_step(ray *self, const ul_newton_job *job) {
    const bool found = job->status == UL_ROOT_OK && job->sign == self->system->sign;
    const bool incompatible =
        found && ul_is_incompatible(&self->system->sample, job->theta, self->system->ordinary);
    if (self->leap > 0.0) {
        land(self, found && !incompatible);
        return;
    }
    self->confirming = incompatible && job->rough;
    if (self->confirming)
        return;
    if (incompatible) {
        end_ray(self, UL_ROOT_INCOMPATIBLE);
        return;
    }
    if (found)
        record_root(self, job->first_step);
    else
        self->step = 0.4 * (self->target - self->trail.at[0]) * self->trail.length;
    if (self->trail.at[0] == 1.0)
        end_ray(self, UL_ROOT_OK);
    else if (self->step < SHORTEST_STEP || ++self->steps == MOST_STEPS)
        end_ray(self, job->status == UL_ROOT_SINGULAR ? UL_ROOT_SINGULAR : UL_ROOT_NONE);
}

static unlurk_status take_step(ul_engine *engine, ray *self, const ul_newton_job *job) {
    self->root->passes += (size_t)job->passes;
    judge_step(self, job);
    if (self->trail.at[0] == self->target)
        UL_TRY(ul_chart_root(engine, self->page, &job->problem,
                             job->rough || job->problem.coarse ? ROUGH_ERROR : 0.0));
    if (!self->done && self->root->most_passes && self->root->passes > self->root->most_passes) {
        end_ray(self, UL_ROOT_NONE);
        self->root->given_up = true;
        return ul_chart_stretch(engine, self->page, &self->root->problem,
                                (ul_stretch){.from = self->start, .to = self->trail.at[0]});
    }
    if (!self->done)
        return UNLURK_OK;
    /* A fold lies a few of the last steps ahead, at most. */
    const double lost_from =
        self->root->status == UL_ROOT_INCOMPATIBLE
            ? self->target
            : self->target + STEPS_TO_A_FOLD * SHORTEST_STEP / self->trail.length;
    return ul_chart_stretch(engine, self->page, &self->root->problem,
                            (ul_stretch){.from = self->start,
                                         .to = self->trail.at[0],
                                         .lost_from = lost_from,
                                         .status = self->root->status});
}

unlurk_status ul_follow_rays(ul_engine *engine, ul_root *const *roots, size_t count) {
    UL_SCRATCH(scratch);
    ray *rays = NULL;
    ul_newton_job *jobs = NULL;
    UL_NEW(engine->ctx, &scratch, rays, count);
    UL_NEW(engine->ctx, &scratch, jobs, count);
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
