/* Each new node checks the polynomial through those before it. Where it is missed by too much, the
 * next terms in both directions are added; and the whole is then checked at further points.
 * See "The surface" in docs/solver.md. */
#include "host/solve/patch.h"

/* A miss is a share of the error that is allowed. */
static const double LARGEST_MISS = 0.3, LARGEST_NODE_MISS = 0.2;
static const double FRAME_SLACK = 1e-12;
static const double STALLED_SHARE = 0.25, LEAST_STALLED_MISS = 5.0;
enum {
    FIRST_DEGREE = 3,
    EARLY_DEGREE = 4,
    LATE_DEGREE = 6,
    LONGEST_EDGE = UL_LEJA_POINTS - 3, /* which leaves the inside room to need more */

    LINE_CHECKS = 2
};
/* Far from the first nodes, and mostly where the confounder is strong. */
static const double CHECK_AT[UL_MOST_CHECKS][2] = {
    {0.97, 0.96}, {0.6, 0.89}, {0.9, 0.37}, {0.11, 0.68}};

static double share_of(double value, double from, double to) {
    return from != to ? (value - from) / (to - from) : value == from ? NAN : INFINITY;
}

bool ul_locate(const ul_frame *frame, ul_strength c, double at[2]) {
    const double u = share_of(c.gamma, frame->from.gamma, frame->to.gamma),
                 v = share_of(c.delta, frame->from.delta, frame->to.delta);
    at[0] = isnan(u) ? v : u;
    at[1] = isnan(v) ? u : v;
    return c.interaction == frame->from.interaction && fabs(at[0] - 0.5) <= 0.5 + FRAME_SLACK &&
           fabs(at[1] - 0.5) <= 0.5 + FRAME_SLACK &&
           (!frame->is_line || fabs(at[0] - at[1]) <= FRAME_SLACK);
}

static ul_estimate point_at(const ul_patch *patch, double u, double v) {
    const ul_frame *frame = &patch->frame;
    const ul_strength from = frame->from, to = frame->to;
    return (ul_estimate){.law = frame->law,
                         .tolerance = patch->tolerance,
                         .is_for_figure = patch->is_for_figure,
                         .c = {from.gamma + u * (to.gamma - from.gamma),
                               from.delta + (frame->is_line ? u : v) * (to.delta - from.delta),
                               from.interaction}};
}

void ul_patch_weights(const ul_patch *patch, size_t nodes, ul_strength c, double *weights) {
    double at[2];
    ul_locate(&patch->frame, c, at);
    ul_node_weights(&patch->interpolant, nodes, at, weights);
}

static unlurk_status interpolate(const ul_solver *solver, ul_arena *arena, const ul_patch *patch,
                                 size_t nodes, ul_estimate *point) {
    double weights[UL_MOST_NODES];
    ul_patch_weights(patch, nodes, point->c, weights);
    *point = (ul_estimate){.law = point->law,
                           .c = point->c,
                           .is_for_figure = point->is_for_figure,
                           .reached = 1.0,
                           .patch = patch};
    UL_NEW(solver->ctx, arena, point->effects, 2 * solver->study.count);
    point->variances = point->effects + solver->study.count;
    for (size_t m = 0; m < solver->study.count; m++) {
        double std_error = 0.0;
        for (size_t k = 0; k < nodes; k++) {
            point->effects[m] += weights[k] * patch->nodes[k].effects[m];
            std_error += weights[k] * sqrt(patch->nodes[k].variances[m]);
        }
        point->variances[m] = std_error * std_error;
    }
    /* A gap is not smooth enough for weights below 0. */
    double total = 0.0;
    for (size_t k = 0; k < nodes; k++) {
        point->lead_gap += fabs(weights[k]) * patch->nodes[k].lead_gap;
        point->lead_stretch += fabs(weights[k]) * patch->nodes[k].lead_stretch;
        total += fabs(weights[k]);
    }
    point->lead_gap /= total;
    point->lead_stretch /= total;
    ul_pool_estimate(solver, point);
    return UNLURK_OK;
}

unlurk_status ul_read_patch(const ul_solver *solver, ul_arena *arena, const ul_patch *patch,
                            ul_estimate *point) {
    return interpolate(solver, arena, patch, patch->interpolant.count, point);
}

/* How far the first `nodes` nodes are from giving a solved point's interval. */
static unlurk_status measure_miss(const ul_solver *solver, const ul_patch *patch, size_t nodes,
                                  const ul_estimate *solved, double *miss) {
    UL_SCRATCH(scratch);
    ul_estimate guess = *solved;
    UL_TRY(interpolate(solver, &scratch, patch, nodes, &guess));
    *miss = guess.status == UL_ROOT_OK ? fmax(fabs(guess.wald.conf_low - solved->wald.conf_low),
                                              fabs(guess.wald.conf_high - solved->wald.conf_high)) /
                                             ul_allowed_error(patch->least_error, solved)
                                       : INFINITY;
    return UNLURK_OK;
}

static bool all_have_roots(const ul_estimate *points, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (points[i].status != UL_ROOT_OK)
            return false;
    return true;
}

typedef struct {
    ul_solver *solver;
    ul_arena *arena;
    ul_patch *patch;
    size_t solved;
    double misses[UL_MOST_NODES], tolerance;
} fitting;

static unlurk_status solve_new_nodes(fitting *self) {
    ul_patch *patch = self->patch;
    const ul_interpolant *interpolant = &patch->interpolant;
    const size_t first = self->solved;
    self->solved = interpolant->count;
    for (size_t k = first; k < self->solved; k++)
        patch->nodes[k] = point_at(patch, interpolant->points[interpolant->terms[k][0]],
                                   interpolant->points[interpolant->terms[k][1]]);
    UL_TRY(ul_estimate_all(self->solver, self->arena, patch->nodes + first, self->solved - first,
                           "the surface"));
    for (size_t k = first; k < self->solved && all_have_roots(patch->nodes, k + 1); k++)
        UL_TRY(measure_miss(self->solver, patch, k, &patch->nodes[k], &self->misses[k]));
    return UNLURK_OK;
}

static bool wants_more(const fitting *self, size_t k) {
    const int *term = self->patch->interpolant.terms[k];
    return term[0] + term[1] < FIRST_DEGREE || self->misses[k] > self->tolerance;
}

/* False if the polynomial has no room for the terms that it needs. The two far edges are the
 * roughest, and go first, so that a patch that fails has cost little. */
static bool add_terms(fitting *self) {
    ul_interpolant *interpolant = &self->patch->interpolant;
    const bool is_line = self->patch->frame.is_line;
    for (int inside = 0; inside < 2 && interpolant->count == self->solved; inside++) {
        for (size_t k = 0; k < self->solved; k++) {
            const int i = interpolant->terms[k][0], j = interpolant->terms[k][1];
            if (!wants_more(self, k) || (!inside && i > 0 && j > 0))
                continue;
            if ((!inside && !is_line && i + j >= LONGEST_EDGE) ||
                ((inside || j == 0) && !ul_add_term(interpolant, i + 1, j)) ||
                ((inside || i == 0) && !is_line && !ul_add_term(interpolant, i, j + 1)))
                return false;
        }
    }
    return true;
}

static unlurk_status check(fitting *self, double *largest) {
    ul_patch *patch = self->patch;
    if (patch->check_count == 0) {
        patch->check_count = patch->frame.is_line ? LINE_CHECKS : UL_MOST_CHECKS;
        for (size_t i = 0; i < patch->check_count; i++)
            patch->checks[i] = point_at(patch, CHECK_AT[i][0], CHECK_AT[i][1]);
        UL_TRY(ul_estimate_all(self->solver, self->arena, patch->checks, patch->check_count,
                               "the surface"));
    }
    *largest = all_have_roots(patch->checks, patch->check_count) ? 0.0 : INFINITY;
    patch->error = 0.0;
    for (const ul_estimate *at = patch->checks;
         at < patch->checks + patch->check_count && isfinite(*largest); at++) {
        double miss = 0.0;
        UL_TRY(measure_miss(self->solver, patch, self->solved, at, &miss));
        *largest = fmax(*largest, miss);
        patch->error = fmax(patch->error,
                            miss * ul_allowed_error(patch->least_error, at) / at->wald.std_error);
    }
    return UNLURK_OK;
}

/* Across the edge of the roots, where the corners show how it runs. */
static ul_patch_verdict judge_corners(const ul_patch *patch) {
    bool lost[2][2] = {{false}};
    size_t losses = 0;
    for (size_t k = 0; k < patch->interpolant.count; k++) {
        const int *term = patch->interpolant.terms[k];
        losses += lost[term[0]][term[1]] = patch->nodes[k].status != UL_ROOT_OK;
    }
    const bool along_gamma = lost[0][0] == lost[1][0] && lost[0][1] == lost[1][1],
               along_delta = lost[0][0] == lost[0][1] && lost[1][0] == lost[1][1];
    return losses == 0                          ? UL_PATCH_HOLDS
           : losses == patch->interpolant.count ? UL_PATCH_IS_LOST
           : along_gamma                        ? UL_SPLIT_DELTA
           : along_delta                        ? UL_SPLIT_GAMMA
                                                : UL_SPLIT_EITHER;
}

static ul_patch_verdict rougher_direction(const ul_interpolant *interpolant) {
    int excess = 0;
    for (size_t k = 0; k < interpolant->count; k++)
        excess += interpolant->terms[k][0] - interpolant->terms[k][1];
    return excess > 0 ? UL_SPLIT_GAMMA : UL_SPLIT_DELTA;
}

/* Whether the misses along a far edge are still as large as the first: a ripple, which no
 * polynomial of ours will follow. */
static bool has_stalled(const fitting *self, int along) {
    double early = 0.0, late = 0.0;
    for (size_t k = 0; k < self->solved; k++) {
        const int *term = self->patch->interpolant.terms[k];
        if (term[1 - along] == 0 && term[along] > 1 && term[along] <= EARLY_DEGREE)
            early = fmax(early, self->misses[k]);
        if (term[1 - along] == 0 && term[along] >= LATE_DEGREE)
            late = fmax(late, self->misses[k]);
    }
    return late > fmax(STALLED_SHARE * early, LEAST_STALLED_MISS);
}

unlurk_status ul_fit_patch(ul_solver *solver, ul_arena *arena, size_t budget, ul_patch *patch,
                           ul_patch_verdict *verdict) {
    fitting self = {
        .solver = solver, .arena = arena, .patch = patch, .tolerance = LARGEST_NODE_MISS};
    ul_start_interpolant(&patch->interpolant);
    ul_add_term(&patch->interpolant, 1, patch->frame.is_line ? 0 : 1);
    UL_TRY(solve_new_nodes(&self));
    *verdict = judge_corners(patch);
    while (*verdict == UL_PATCH_HOLDS) {
        if (has_stalled(&self, 0) || has_stalled(&self, 1)) {
            /* It fades with the outcome's strength, in whichever direction it runs. */
            *verdict = UL_SPLIT_DELTA;
        } else if (!add_terms(&self) || patch->interpolant.count > budget) {
            *verdict = rougher_direction(&patch->interpolant);
        } else if (patch->interpolant.count > self.solved) {
            UL_TRY(solve_new_nodes(&self));
            *verdict = all_have_roots(patch->nodes, self.solved) ? UL_PATCH_HOLDS : UL_SPLIT_EITHER;
        } else {
            double miss = 0.0;
            UL_TRY(check(&self, &miss));
            if (miss <= LARGEST_MISS)
                break;
            self.tolerance /= 4.0;
            if (isinf(miss) || self.tolerance < LARGEST_NODE_MISS / 100.0)
                *verdict = UL_SPLIT_EITHER;
        }
    }
    return UNLURK_OK;
}
