#include "host/methods/bound/baselines.h"

#include "host/fit/cox.h"

#include <cblas.h>

/* Past this a row's risk is 0 or 1 to rounding. */
static const double FARTHEST_INDEX = 30.0;

/* Of a merged step. A restricted mean then errs by about its square. */
static const double LARGEST_JUMP = 0.004;

static unlurk_status refuse_fit(unlurk_context *ctx, const ul_response *event) {
    return UL_BAD_DATA(ctx,
                       "the risks at the horizon have no finite fit: within an arm, the covariates "
                       "decide the order of the events '%s'; take out or coarsen those that do",
                       event->label);
}

static unlurk_status fit_cause(unlurk_context *ctx, ul_arena *arena, ul_baselines *made,
                               size_t kind) {
    const ul_dataset *dataset = made->dataset;
    const ul_sample *sample = &dataset->sample;
    const ul_follow_up *follow_up = &dataset->follow_up;
    const ul_part *part = kind ? &follow_up->competing : &dataset->outcome;
    ul_fit *fit = &made->causes[kind].fit;
    ul_glm glm = ul_glm_on(&dataset->design.q, UL_POISSON, part->response.values, sample->weight,
                           kind ? follow_up->separated_competing : sample->separated_y);
    glm.offset = sample->offset;
    glm.counts = dataset->counts;
    UL_TRY(ul_start_glm(ctx, arena, &glm, fit));
    if (glm.columns > 1) {
        memcpy(fit->information.is_free, part->is_free, glm.columns);
        UL_TRY(ul_fit_cox(ctx, &glm, &follow_up->by_curve[kind], fit));
        if (fit->state != UL_FIT_CONVERGED && !(glm.counts && fit->state == UL_FIT_SEPARATED))
            return refuse_fit(ctx, &part->response);
        ul_predict(ctx, &dataset->design.q, fit->coefficients, 1, fit->index);
    }
    ul_hazard *hazard = &made->causes[kind].hazard;
    *hazard = (ul_hazard){.survival = &follow_up->by_curve[kind],
                          .rows = glm.rows,
                          .counts = glm.counts,
                          .risk = fit->row_score,
                          .ignores_ties = made->is_plain};
    UL_TRY(ul_start_hazard(ctx, arena, hazard));
    const double centre =
        glm.offset ? cblas_ddot((int)glm.rows, glm.offset, 1, glm.weight, 1) / (double)glm.rows
                   : 0.0;
    for (size_t row = 0; row < glm.rows; row++) {
        const size_t place = hazard->place_of[row];
        const double index = glm.separated && glm.separated[row] != 0.0
                                 ? -INFINITY
                                 : fit->index[row] + (glm.offset ? glm.offset[row] - centre : 0.0);
        hazard->event[place] = glm.weight[row] * glm.y[row];
        hazard->risk[place] = glm.weight[row] * exp(index);
        fit->index[row] = fmin(fmax(index, -FARTHEST_INDEX), FARTHEST_INDEX);
    }
    ul_estimate_hazard(hazard);
    UL_NEW(ctx, arena, made->causes[kind].step_of, hazard->survival->time_count);
    return UNLURK_OK;
}

/* A row that has its event at an event time. */
static uint32_t row_at(const ul_cause *cause, size_t time) {
    const ul_survival *survival = cause->hazard.survival;
    return survival->exits[survival->times[time].joined - 1];
}

/* Event times are held by curve and latest first, so they are taken from the end. Returns the kind
 * whose time comes next, or `kinds` if none is left. */
static size_t next_kind(const ul_baselines *self, const size_t *left) {
    const ul_follow_up *of = &self->dataset->follow_up;
    if (self->kinds == 1 || left[0] == 0 || left[1] == 0)
        return left[0] > 0 ? 0 : left[1] > 0 ? 1 : self->kinds;
    const uint32_t a = row_at(&self->causes[0], left[0] - 1),
                   b = row_at(&self->causes[1], left[1] - 1);
    return of->curve[a] != of->curve[b] ? of->curve[b] > of->curve[a] : of->time[b] < of->time[a];
}

static double part_of(double time, double horizon) {
    return ceil(time / horizon * UL_TIME_PARTS - 1e-8);
}

static unlurk_status lay_steps(unlurk_context *ctx, ul_arena *arena, ul_baselines *self) {
    const ul_follow_up *of = &self->dataset->follow_up;
    size_t left[UL_KINDS_OF_EVENT] = {0};
    for (size_t kind = 0; kind < self->kinds; kind++)
        left[kind] = of->by_curve[kind].time_count;
    const bool merges = !self->is_plain && left[0] + left[1] >= ctx->thresholds.merged_times;
    UL_NEW(ctx, arena, self->steps, left[0] + left[1]);
    UL_NEW(ctx, arena, self->curves, of->curves);
    double last = NAN;
    for (size_t kind = next_kind(self, left); kind < self->kinds; kind = next_kind(self, left)) {
        ul_cause *cause = &self->causes[kind];
        const size_t t = --left[kind], row = row_at(cause, t);
        const double time = of->time[row], jump = cause->hazard.ties[t].hazard[0];
        ul_curve *curve = &self->curves[of->curve[row]];
        cause->step_of[t] = UINT32_MAX;
        if (ul_is_before(of->horizon, time))
            continue;
        ul_step *step = self->steps + self->step_count - (curve->count > 0);
        const bool joins = curve->count > 0 &&
                           (!ul_is_before(last, time) ||
                            (merges && part_of(last, of->horizon) == part_of(time, of->horizon) &&
                             step->jumps[0] + step->jumps[1] + jump < LARGEST_JUMP));
        if (!joins) {
            curve->first = self->step_count - curve->count++;
            step = &self->steps[self->step_count++];
            step->time = time;
        }
        step->jumps[kind] += jump;
        if (kind == 0 && jump > 0.0)
            step->time += (time - step->time) * (jump / step->jumps[0]);
        cause->step_of[t] = (uint32_t)(self->step_count - 1);
        last = time;
    }
    return UNLURK_OK;
}

unlurk_status ul_fit_baselines(unlurk_context *ctx, ul_arena *arena, const ul_dataset *dataset,
                               ul_baselines *made) {
    *made = (ul_baselines){.dataset = dataset,
                           .kinds = dataset->follow_up.kinds,
                           .is_plain = dataset->design.q.columns == 1 && !dataset->sample.offset};
    for (size_t kind = 0; kind < made->kinds; kind++)
        UL_TRY(fit_cause(ctx, arena, made, kind));
    return lay_steps(ctx, arena, made);
}
