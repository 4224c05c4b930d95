#include "host/solve/leads.h"

/* The share of a gap in all of theta that is taken to be in the effect. */
static const double EFFECT_SHARE = 0.25;

static bool takes_leads(const ul_solver *solver, const ul_root *roots) {
    return solver->sketch && !solver->engine.systems->merged && roots->problem.law->alpha > 0.0;
}

static double gap_between(const ul_sample *sample, const double *theta, const double *lead) {
    const size_t effect = ul_theta_offset(sample->columns, UL_EFFECT);
    double squares = 0.0;
    for (size_t j = 0; j < ul_theta_size(sample); j++)
        squares += (theta[j] - lead[j]) * (theta[j] - lead[j]);
    return fmax(fabs(theta[effect] - lead[effect]), EFFECT_SHARE * sqrt(squares));
}

/* `leads` share their thetas with the roots. A sketch's error at c = 0 is much the same at any
 * strength. */
static unlurk_status follow_leads(ul_solver *solver, const ul_root *leads, ul_root *roots,
                                  size_t count) {
    const ul_system *systems = solver->engine.systems, *sketches = solver->sketch->engine.systems;

    size_t left = 0;
    UL_SCRATCH(scratch);
    UL_TEMPORARY(solver->ctx, open, count, ul_root);
    UL_TEMPORARY(solver->ctx, starts, count, double *);
    for (size_t i = 0; i < count; i++) {
        const size_t m = roots[i].problem.sample, size = ul_theta_size(&systems[m].sample);
        const ul_tolerance tolerance = roots[i].problem.tolerance;
        roots[i].is_led = leads[i].status == UL_ROOT_OK;
        if (roots[i].is_for_figure && !roots[i].is_led) {
            roots[i] = leads[i];
            roots[i].problem.tolerance = tolerance;
            continue;
        }
        for (size_t j = 0; j < size; j++)
            roots[i].theta[j] += systems[m].ordinary[j] - sketches[m].ordinary[j];
        UL_COPY(solver->ctx, &scratch, starts[i], roots[i].theta, size);
        open[left++] = roots[i];
    }
    UL_TRY(ul_find_roots(&solver->engine, open, left));
    for (size_t i = 0, next = 0; i < count; i++) {
        if (!starts[i])
            continue;
        ul_root *root = &roots[i];
        *root = open[next++];

        root->lead_gap = gap_between(&systems[root->problem.sample].sample, root->theta, starts[i]);
    }
    return UNLURK_OK;
}

unlurk_status ul_find_led_roots(ul_solver *solver, ul_root *roots, size_t count) {
    enum { LONGEST_CHAIN = 3 };
    ul_solver *chain[LONGEST_CHAIN] = {solver};
    ul_root *found[LONGEST_CHAIN] = {roots};
    size_t last = 0;
    UL_SCRATCH(scratch);
    for (; last + 1 < LONGEST_CHAIN && takes_leads(chain[last], roots); last++) {
        chain[last + 1] = chain[last]->sketch;
        UL_COPY(solver->ctx, &scratch, found[last + 1], roots, count);
        for (ul_root *lead = found[last + 1]; lead < found[last + 1] + count; lead++)
            if (lead->problem.tolerance == UL_FULL_TOLERANCE)
                lead->problem.tolerance = UL_FIGURE_TOLERANCE;
    }
    UL_TRY(ul_find_roots(&chain[last]->engine, found[last], count));
    for (; last > 0; last--)
        UL_TRY(follow_leads(chain[last - 1], found[last], found[last - 1], count));
    return UNLURK_OK;
}
