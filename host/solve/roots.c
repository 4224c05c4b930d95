/* The estimate at a strength: the root joined to the ordinary fit along the ray from c = 0. What
 * was solved before shortens the way to it. */
#include "host/solve/newton.h"
#include "host/solve/root.h"
#include "host/solve/root_cache.h"

/* A pilot's root that is further than this from the whole sample's may be on another branch. */
static const double LONGEST_POLISH = 0.25;

/* A root, with the same root on the pilot. */
typedef struct {
    ul_root *root, pilot;
    ul_root_cache *cache;
    ul_coordinates at;
} led_root;

/* Most of the pilot's sampling error is the same at c as at 0, and the rest is smooth in c. */
static void add_pilot(const ul_engine *engine, const led_root *led, double factor, double *values) {
    const ul_system *whole = &engine->systems[led->root->problem.sample];
    for (size_t j = 0; j < ul_theta_size(&whole->sample); j++)
        values[j] += factor * (led->pilot.theta[j] + whole->ordinary[j] -
                               engine->systems[whole->pilot].ordinary[j]);
}

static ul_newton_job polishing_job(const ul_engine *engine, const led_root *led) {
    ul_root *root = led->root;
    memset(root->theta, 0, led->cache->remainders.size * sizeof *root->theta);
    add_pilot(engine, led, 1.0, root->theta);
    ul_add_prediction(&led->cache->pilot_gaps, led->at, 1.0, root->theta);
    return (ul_newton_job){.problem = root->problem,
                           .theta = root->theta,
                           .direction = root->direction,
                           .manner = UL_NEWTON_CAUTIOUS,
                           .longest_first_step = LONGEST_POLISH};
}

static unlurk_status accept_polish(ul_engine *engine, const led_root *led,
                                   const ul_newton_job *job) {
    ul_root *root = led->root;
    const ul_system *whole = &engine->systems[root->problem.sample];
    root->passes += (size_t)job->passes;
    if (job->status != UL_ROOT_OK || job->sign != whole->sign ||
        ul_is_incompatible(&whole->sample, root->theta, whole->ordinary))
        return UNLURK_OK;
    root->status = UL_ROOT_OK;
    root->reached = 1.0;
    UL_TEMPORARY(engine->ctx, gap, led->cache->remainders.size, double);
    memcpy(gap, root->theta, led->cache->remainders.size * sizeof *gap);
    add_pilot(engine, led, -1.0, gap);
    UL_TRY(ul_kriging_add(engine->ctx, &engine->arena, &led->cache->pilot_gaps, led->at, gap, 0.0));
    UL_TRY(ul_cache_root(engine, led->cache, &root->problem, 0.0));
    return ul_cache_segment(
        engine, led->cache, &root->problem,
        (ul_ray_segment){.from = ul_safe_share(&led->cache->solved, led->at), .to = 1.0});
}

/* Leaves in the list those that are not already known to be lost. */
static unlurk_status drop_known_losses(ul_engine *engine, ul_root **roots, size_t *count) {
    size_t left = 0;
    for (size_t i = 0; i < *count; i++) {
        ul_root *root = roots[i];
        ul_root_cache *cache = NULL;
        UL_TRY(ul_root_cache_of(engine, &root->problem, &cache));
        const ul_coordinates at =
            ul_coordinates_of(&engine->systems[root->problem.sample].sample, &root->problem);
        const ul_root_status status =
            engine->is_exact ? UL_ROOT_OK : ul_known_loss(&cache->solved, at, &root->reached);
        if (status == UL_ROOT_OK)
            roots[left++] = root;
        else
            root->status = status;
    }
    *count = left;
    return UNLURK_OK;
}

/* Follows each ray on the pilot, and polishes the end on the whole sample. A root that is not
 * found at once this way keeps another status than UL_ROOT_OK. */
static unlurk_status follow_pilots(ul_engine *engine, ul_root *const *roots, size_t count) {
    UL_SCRATCH(scratch);
    size_t led_count = 0, job_count = 0;
    UL_TEMPORARY(engine->ctx, jobs, count, ul_newton_job);
    UL_TEMPORARY(engine->ctx, leds, count, led_root);
    UL_TEMPORARY(engine->ctx, pilots, count, ul_root *);
    for (size_t i = 0; i < count; i++) {
        const ul_system *whole = &engine->systems[roots[i]->problem.sample];
        if (!whole->pilot)
            continue;
        led_root *led = &leds[led_count];
        *led = (led_root){.root = roots[i],
                          .pilot = {.problem = roots[i]->problem, .status = UL_ROOT_NONE},
                          .at = ul_coordinates_of(&whole->sample, &roots[i]->problem)};
        led->pilot.problem.sample = whole->pilot;
        UL_NEW(engine->ctx, &scratch, led->pilot.theta, ul_theta_size(&whole->sample));
        UL_TRY(ul_root_cache_of(engine, &roots[i]->problem, &led->cache));
        pilots[led_count++] = &led->pilot;
    }
    size_t pilot_count = led_count;
    UL_TRY(drop_known_losses(engine, pilots, &pilot_count));
    UL_TRY(ul_follow_rays(engine, pilots, pilot_count));
    for (size_t i = 0; i < led_count; i++) {
        if (leds[i].pilot.status != UL_ROOT_OK)
            continue;
        leds[job_count] = leds[i];
        jobs[job_count++] = polishing_job(engine, &leds[i]);
    }
    UL_TRY(ul_newton(engine, jobs, job_count));
    for (size_t i = 0; i < job_count; i++)
        UL_TRY(accept_polish(engine, &leds[i], &jobs[i]));
    return UNLURK_OK;
}

static size_t list_roots(const ul_engine *engine, ul_root *roots, size_t count, bool at_no_penalty,
                         ul_root **listed) {
    size_t listed_count = 0;
    for (ul_root *root = roots; root < roots + count; root++)
        if (engine->systems[root->problem.sample].ordinary_status == UL_ROOT_OK &&
            (root->problem.law->alpha == 0.0) == at_no_penalty)
            listed[listed_count++] = root;
    return listed_count;
}

static unlurk_status continue_to(ul_engine *engine, ul_root **roots, size_t count) {
    UL_TRY(drop_known_losses(engine, roots, &count));
    UL_TRY(follow_pilots(engine, roots, count));
    size_t left = 0;
    for (size_t i = 0; i < count; i++)
        if (roots[i]->status != UL_ROOT_OK)
            roots[left++] = roots[i];
    return ul_follow_rays(engine, roots, left);
}

unlurk_status ul_find_roots(ul_engine *engine, ul_root *roots, size_t count) {
    UL_TEMPORARY(engine->ctx, listed, count, ul_root *);
    UL_TEMPORARY(engine->ctx, asked, count, size_t);
    for (size_t i = 0; i < count; i++) {
        ul_problem *problem = &roots[i].problem;
        asked[i] = problem->sample;
        if (engine->systems[asked[i]].merged)
            problem->sample = engine->systems[asked[i]].merged;
        problem->theta = roots[i].theta;
        roots[i].status = UL_ROOT_NONE;
        roots[i].reached = 0.0;
    }
    UL_TRY(ul_solve_exactly(engine, listed, list_roots(engine, roots, count, true, listed)));
    UL_TRY(continue_to(engine, listed, list_roots(engine, roots, count, false, listed)));
    for (size_t i = 0; i < count; i++)
        roots[i].problem.sample = asked[i];
    return UNLURK_OK;
}
