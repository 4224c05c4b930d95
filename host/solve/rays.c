/* Continuation from c = 0: predict the next root from the last three, and correct it by Newton.
 * A step counts only if Newton closes in at once and the Jacobian keeps its orientation, so the
 * path cannot hop over a fold onto another branch. */
#include "host/solve/rays.h"
#include "host/solve/newton.h"

#include <string.h>

/* Lengths along a ray are in units of U's whole effect on an index. */
static const double FIRST_STEP = 1.0, SHORTEST_STEP = 2e-5, WANTED_CORRECTION = 0.05,
                    LARGEST_CORRECTION = 0.4;
enum { MOST_STEPS = 400 };

typedef struct {
    ul_root *root;
    const ul_system *system;
    size_t size;
    double length; /* of the whole ray */
    /* Newton's divided differences of theta through the shares at[0], at[1] and at[2] of the ray,
     * the latest first. */
    double at[2];
    double *theta, *slope, *curvature;
    double step, target;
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

/* At first the indexes only make room for the mean of U. */
static void set_first_slope(ray *self) {
    const ul_problem *problem = &self->root->problem;
    const size_t p = self->system->sample.columns;
    double mean = 0.0;
    for (size_t k = 0; k < problem->law->points; k++)
        mean += problem->law->prior[k] * problem->law->support[k];
    for (size_t j = 0; j < p; j++) {
        self->slope[j] = -mean * problem->c.delta * self->system->constant[j];
        self->slope[ul_theta_offset(p, UL_TREATMENT_INDEX) + j] =
            -mean * problem->c.gamma * self->system->constant[j];
    }
    self->slope[ul_theta_offset(p, UL_EFFECT)] = -mean * problem->c.interaction;
}

static unlurk_status start_ray(ul_engine *engine, ul_pool *pool, ul_root *root, ray *self) {
    const ul_system *system = &engine->systems[root->problem.sample];
    const size_t size = ul_theta_size(&system->sample);
    *self = (ray){.root = root,
                  .system = system,
                  .size = size,
                  .step = FIRST_STEP,
                  .length = fmax(ray_length(&system->sample, &root->problem), SHORTEST_STEP)};
    UL_NEW(engine->ctx, pool, self->theta, 3 * size);
    self->slope = self->theta + size;
    self->curvature = self->slope + size;
    memcpy(self->theta, system->ordinary, size * sizeof *self->theta);
    set_first_slope(self);
    return UNLURK_OK;
}

static ul_newton_job plan_step(ray *self, bool rough) {
    ul_root *root = self->root;
    if (!self->confirming) {
        const double left = (1.0 - self->at[0]) * self->length;
        self->target = left <= 1.25 * self->step ? 1.0 : self->at[0] + self->step / self->length;
        for (size_t i = 0; i < self->size; i++)
            root->theta[i] = self->theta[i] + (self->target - self->at[0]) *
                                                  (self->slope[i] + (self->target - self->at[1]) *
                                                                        self->curvature[i]);
    }
    const bool precise = self->confirming || (self->target == 1.0 && !rough);
    ul_newton_job job = {.problem = root->problem,
                         .theta = root->theta,
                         .direction = precise ? root->direction : NULL,
                         .manner = UL_NEWTON_CAUTIOUS,
                         .longest_first_step = LARGEST_CORRECTION,
                         .rough = !precise};
    job.problem.c.gamma *= self->target;
    job.problem.c.delta *= self->target;
    job.problem.c.interaction *= self->target;
    return job;
}

static void end_ray(ray *self, ul_root_status status) {
    self->root->status = status;
    self->root->reached = self->at[0];
    self->done = true;
}

static void record_root(ray *self, double correction) {
    for (size_t i = 0; i < self->size; i++) {
        const double slope = (self->root->theta[i] - self->theta[i]) / (self->target - self->at[0]);
        self->curvature[i] = (slope - self->slope[i]) / (self->target - self->at[1]);
        self->slope[i] = slope;
        self->theta[i] = self->root->theta[i];
    }
    self->at[1] = self->at[0];
    self->at[0] = self->target;
    /* Short steps where a sigma could rise above the ordinary one and fall back unseen. */
    const bool has_scale = ul_row_parameters(&self->system->sample) > UL_FIRST_SCALE;
    const double longest =
        fmax(has_scale ? FIRST_STEP : 2.0 * FIRST_STEP, 0.25 * self->at[0] * self->length);
    self->step =
        fmin(longest, self->step * fmin(2.0, fmax(0.5, cbrt(WANTED_CORRECTION / correction))));
}

static void judge_step(ray *self, const ul_newton_job *job) {
    const bool found = job->status == UL_ROOT_OK && job->sign == self->system->sign;
    const bool incompatible =
        found && ul_is_incompatible(&self->system->sample, job->theta, self->system->ordinary);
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
        self->step = 0.4 * (self->target - self->at[0]) * self->length;
    if (self->at[0] == 1.0)
        end_ray(self, UL_ROOT_OK);
    else if (self->step < SHORTEST_STEP || ++self->steps == MOST_STEPS)
        end_ray(self, job->status == UL_ROOT_SINGULAR ? UL_ROOT_SINGULAR : UL_ROOT_NONE);
}

unlurk_status ul_follow_rays(ul_engine *engine, ul_root *const *roots, size_t count, bool rough) {
    UL_SCRATCH(scratch);
    ray *rays = NULL;
    ul_newton_job *jobs = NULL;
    UL_NEW(engine->ctx, &scratch, rays, count);
    UL_NEW(engine->ctx, &scratch, jobs, count);
    for (size_t i = 0; i < count; i++)
        UL_TRY(start_ray(engine, &scratch, roots[i], &rays[i]));
    while (count > 0) {
        for (size_t i = 0; i < count; i++)
            jobs[i] = plan_step(&rays[i], rough);
        UL_TRY(ul_newton(engine, jobs, count));
        size_t left = 0;
        for (size_t i = 0; i < count; i++) {
            judge_step(&rays[i], &jobs[i]);
            if (!rays[i].done)
                rays[left++] = rays[i];
        }
        count = left;
    }
    return UNLURK_OK;
}
