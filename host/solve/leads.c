#include "host/solve/leads.h"

#include <cblas.h>

/* The share of a gap in all of theta that is taken to be in the effect. */
static const double EFFECT_SHARE = 0.25;

static bool takes_leads(const ul_solver *solver, const ul_root *roots) {
    return solver->sketch && !roots->takes_no_lead && !solver->engine.systems->merged &&
           roots->problem.law->alpha > 0.0;
}

static double distance(size_t size, const double *a, const double *b) {
    double squares = 0.0;
    for (size_t j = 0; j < size; j++)
        squares += (a[j] - b[j]) * (a[j] - b[j]);
    return sqrt(squares);
}

/* `lead` is a theta and then a direction. */
static void measure_gaps(const ul_sample *sample, const double *lead, ul_root *root) {
    const size_t size = ul_theta_size(sample), effect = ul_theta_offset(sample->columns, UL_EFFECT);
    root->lead_gap = fmax(fabs(root->theta[effect] - lead[effect]),
                          EFFECT_SHARE * distance(size, root->theta, lead));
    root->lead_stretch = root->is_led && root->status == UL_ROOT_OK
                             ? distance(size, root->direction, lead + size) /
                                   cblas_dnrm2((int)size, root->direction, 1)
                             : 0.0;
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
        UL_NEW(solver->ctx, &scratch, starts[i], 2 * size);
        memcpy(starts[i], roots[i].theta, size * sizeof(double));
        memcpy(starts[i] + size, roots[i].direction, size * sizeof(double));
        open[left++] = roots[i];
    }
    UL_TRY(ul_find_roots(&solver->engine, open, left));
    for (size_t i = 0, next = 0; i < count; i++) {
        if (!starts[i])
            continue;
        roots[i] = open[next++];
        measure_gaps(&systems[roots[i].problem.sample].sample, starts[i], &roots[i]);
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
        for (ul_root *lead = found[last + 1]; lead < found[last + 1] + count; lead++) {
            lead->allowed_stretch = 0.0;
            if (lead->problem.tolerance == UL_FULL_TOLERANCE)
                lead->problem.tolerance = UL_FIGURE_TOLERANCE;
        }
    }
    UL_TRY(ul_find_roots(&chain[last]->engine, found[last], count));
    for (; last > 0; last--)
        UL_TRY(follow_leads(chain[last - 1], found[last], found[last - 1], count));
    return UNLURK_OK;
}
