/* One step from a root, by the parametric score, shows the gap at the cost of one pass. Only the
 * points with the widest are then solved. */
#include "host/methods/working_law/uncertainty.h"

#include <cblas.h>

static const double WORTH_SOLVING = 0.4; /* standard errors */

void ul_note_disagreement(ul_solver *solver, const ul_estimate *asked,
                          const ul_estimate *parametric) {
    if (solver->has_disagreed ||
        !(fabs(asked->wald.estimate - parametric->wald.estimate) > asked->wald.std_error))
        return;
    solver->has_disagreed = true;
    UL_TEXT(where);
    ul_describe_strength(ul_treatment_side(solver), ul_outcome_side(solver), asked->c, &where);
    ul_warn(
        solver->ctx,
        "at %s, the working law's estimate and the parametric one differ by more than a "
        "standard error; either that law or the outcome's family is wrong, so go by the worst case",
        ul_text_of(&where));
}

typedef struct {
    ul_solver *solver;
    ul_law law;
    const ul_estimate *widest;
    double gap;
} screening;

static unlurk_status screen(screening *self, const ul_estimate *point) {
    ul_solver *solver = self->solver;
    double gap = 0.0;
    for (size_t m = 0; m < solver->study.count; m++) {
        const ul_root *root = &point->roots[m];
        const ul_dataset *dataset = &solver->study.datasets[m];
        const size_t size = ul_theta_size(&dataset->sample);
        UL_TEMPORARY(solver->ctx, score, size, double);
        ul_problem problem = root->problem;
        problem.law = &self->law;
        UL_TRY(ul_engine_sums(&solver->engine, &problem, 1, UL_WANT_SCORE,
                              &(ul_sums){.score = score}));
        gap += cblas_ddot((int)size, root->direction, 1, score, 1) * ul_effect_unit(dataset);
    }
    gap = fabs(gap) / (double)solver->study.count / point->wald.std_error;
    if (gap > self->gap) {
        self->gap = gap;
        self->widest = point;
    }
    return UNLURK_OK;
}

/* A patch is seen at its first nodes, which are its corners and middles. */
static unlurk_status screen_all(screening *self, const ul_estimate *points, size_t count) {
    enum { NODES_SEEN = 10, PATCHES_KEPT = 64 };
    const ul_patch *seen[PATCHES_KEPT] = {NULL};
    for (const ul_estimate *point = points; point < points + count; point++) {
        size_t place = 0;
        while (place + 1 < PATCHES_KEPT && seen[place] && seen[place] != point->patch)
            place++;
        if (!point->patch && point->status == UL_ROOT_OK)
            UL_TRY(screen(self, point));
        if (!point->patch || seen[place] == point->patch)
            continue;
        seen[place] = point->patch;
        for (size_t k = 0; k < ul_smaller(NODES_SEEN, point->patch->interpolant.count); k++)
            UL_TRY(screen(self, &point->patch->nodes[k]));
    }
    return UNLURK_OK;
}

unlurk_status ul_check_disagreement(ul_solver *solver, const ul_estimate *points, size_t count) {
    if (solver->has_disagreed || isinf(solver->law.alpha) || solver->law.alpha == 0.0)
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    screening self = {.solver = solver, .law = solver->law, .gap = WORTH_SOLVING};
    self.law.alpha = INFINITY;
    UL_TRY(screen_all(&self, points, count));
    if (!self.widest)
        return UNLURK_OK;
    ul_estimate parametric = {
        .law = &self.law, .c = self.widest->c, .tolerance = self.widest->tolerance};
    UL_TRY(ul_estimate_all(solver, &scratch, &parametric, 1, NULL));
    ul_note_disagreement(solver, self.widest, &parametric);
    return UNLURK_OK;
}
