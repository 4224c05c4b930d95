/* The estimate at a strength: the root joined to the ordinary fit along the ray from c = 0. What
 * was solved before shortens the way to it. */
#include "host/solve/newton.h"
#include "host/solve/root.h"
#include "host/solve/root_cache.h"

/* A sketch's root that is further than this from the whole sample's may be on another branch. */
static const double LONGEST_POLISH = 0.05, LONGEST_POLISH_OF_A_FIGURE = 0.25;
/* The step that ends a polish, by tolerance. It leaves theta an error of about its square. But the
 * Jacobian is from before it, so a standard error is off by a multiple of the step itself. */
static const double LAST_POLISH[] = {
    [UL_FULL_TOLERANCE] = 0.0, [UL_FIGURE_TOLERANCE] = 1e-4, [UL_COARSE_TOLERANCE] = 5e-3};
static const double LARGEST_MULTIPLE = 30.0;

static double last_polish(const ul_root *root) {
    const double usual = LAST_POLISH[root->problem.tolerance];
    return root->allowed_stretch > 0.0 ? fmin(usual, root->allowed_stretch / LARGEST_MULTIPLE)
                                       : usual;
}

/* A root that is not found at once from its lead keeps another status than UL_ROOT_OK. */
static unlurk_status polish_leads(ul_engine *engine, ul_root *const *roots, size_t count) {
    size_t led = 0;
    UL_TEMPORARY(engine->ctx, jobs, count, ul_newton_job);
    for (size_t i = 0; i < count; i++)
        if (roots[i]->is_led)
            jobs[led++] = (ul_newton_job){.problem = roots[i]->problem,
                                          .theta = roots[i]->theta,
                                          .direction = roots[i]->direction,
                                          .manner = UL_NEWTON_CAUTIOUS,
                                          .longest_first_step = roots[i]->is_for_figure
                                                                    ? LONGEST_POLISH_OF_A_FIGURE
                                                                    : LONGEST_POLISH,
                                          .minds_few_rows = !roots[i]->is_for_figure,
                                          .last_step = last_polish(roots[i])};
    UL_TRY(ul_newton(engine, jobs, led));
    for (size_t i = 0; i < count; i++) {
        ul_root *root = roots[i];
        if (!root->is_led)
            continue;
        const ul_newton_job *job = jobs++;
        const ul_system *whole = &engine->systems[root->problem.sample];
        root->passes += (size_t)job->passes;
        if (job->status != UL_ROOT_OK || job->sign != whole->sign ||
            ul_is_incompatible(&whole->sample, root->theta, whole->ordinary, 0.0))
            continue;
        root->status = UL_ROOT_OK;
        root->reached = 1.0;
    }
    return UNLURK_OK;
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
    UL_TRY(polish_leads(engine, roots, count));
    size_t left = 0;
    for (size_t i = 0; i < count; i++)
        if (roots[i]->status != UL_ROOT_OK && !(roots[i]->is_led && roots[i]->is_for_figure))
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
