#include "host/strength/grid.h"

static const double NEXT_TO_NOTHING = 1e-3; /* in residual standard deviations */

static unlurk_status new_grid(unlurk_context *ctx, ul_arena *arena, size_t count, ul_grid *grid) {
    if (count > UL_MAX_GRID_POINTS)
        return UL_BAD_CALL(ctx,
                           "the grid has %zu points, more than the limit of %d; make it coarser",
                           count, UL_MAX_GRID_POINTS);
    *grid = (ul_grid){.count = count};
    UL_NEW(ctx, arena, grid->c, count);
    UL_NEW(ctx, arena, grid->bounds, count);
    return UNLURK_OK;
}

bool ul_has_strengths(const unlurk_options *options) {
    return ul_given(options, UL_OPT_TREATMENT_RATIO) || ul_given(options, UL_OPT_OUTCOME_RATIO) ||
           ul_given(options, UL_OPT_C_GAMMA) || ul_given(options, UL_OPT_C_DELTA) ||
           ul_given(options, UL_OPT_C_INTERACTION);
}

/* One side's c's, and the option that gave them. */
typedef struct {
    const char *option;
    size_t count;
    double *numbers;
} side_list;

static unlurk_status read_side(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                               bool of_outcome, double width, side_list *list) {
    const ul_option ratio = of_outcome ? UL_OPT_OUTCOME_RATIO : UL_OPT_TREATMENT_RATIO,
                    shift = of_outcome ? UL_OPT_C_DELTA : UL_OPT_C_GAMMA,
                    chosen = ul_given(options, ratio) ? ratio : shift;
    if (ul_given(options, ratio) && ul_given(options, shift))
        return UL_BAD_CALL(ctx, "--%s and --%s are two forms of one strength; leave one out",
                           ul_option_name(ratio), ul_option_name(shift));
    if (!ul_given(options, chosen))
        return UL_BAD_CALL(ctx,
                           "--%s is missing: say how strongly the confounder acts on the %s, with "
                           "that or as a factor with --%s",
                           ul_option_name(shift), of_outcome ? "outcome" : "treatment",
                           ul_option_name(ratio));
    const ul_setting *given = &options->settings[chosen];
    *list = (side_list){ul_option_name(chosen), given->count, NULL};
    UL_COPY(ctx, arena, list->numbers, given->numbers, given->count);
    for (size_t i = 0; chosen == ratio && i < given->count; i++) {
        if (!(given->numbers[i] > 0.0))
            return UL_BAD_CALL(ctx, "--%s holds %g, but a factor is positive; 1 is no confounding",
                               list->option, given->numbers[i]);
        list->numbers[i] = log(given->numbers[i]) / width;
    }
    return UNLURK_OK;
}

unlurk_status ul_read_grid(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                           double width, ul_grid *grid) {
    UL_SCRATCH(scratch);
    side_list gamma, delta;
    UL_TRY(read_side(ctx, &scratch, options, false, width, &gamma));
    UL_TRY(read_side(ctx, &scratch, options, true, width, &delta));
    const ul_setting *interaction = &options->settings[UL_OPT_C_INTERACTION];
    const size_t gammas = gamma.count, deltas = delta.count, interactions = interaction->count;
    const bool diagonal = ul_given(options, UL_OPT_DIAGONAL);
    if (diagonal && (deltas != gammas || (interactions != 1 && interactions != gammas)))
        return UL_BAD_CALL(ctx,
                           "--diagonal pairs the lists in order, but --%s has %zu values and "
                           "--%s has %zu; make them equally long",
                           gamma.option, gammas, deltas != gammas ? delta.option : "c-interaction",
                           deltas != gammas ? deltas : interactions);
    UL_TRY(new_grid(ctx, arena, diagonal ? gammas : gammas * deltas * interactions, grid));
    for (size_t i = 0; gammas > 0 && deltas > 0 && interactions > 0 && i < grid->count; i++)
        grid->c[i] = (ul_strength){
            gamma.numbers[diagonal ? i : i / deltas % gammas], delta.numbers[i % deltas],
            interaction->numbers[diagonal ? i % interactions : i / deltas / gammas]};
    return UNLURK_OK;
}

unlurk_status ul_even_grid(unlurk_context *ctx, ul_arena *arena, ul_strength unit, double extent,
                           size_t side, bool diagonal, ul_grid *grid) {
    const double steps = (double)ul_larger(side - 1, 1);
    UL_TRY(new_grid(ctx, arena, diagonal ? side : side * side, grid));
    if (diagonal)
        UL_NEW(ctx, arena, grid->strengths, side);
    for (size_t i = 0; i < grid->count; i++) {
        const size_t across = diagonal ? i : i / side;
        const double on_treatment = extent * (double)across / steps,
                     on_outcome = extent * (double)(i % side) / steps;
        grid->c[i] = (ul_strength){on_treatment * unit.gamma, on_outcome * unit.delta + 0.0, 0.0};
        if (diagonal)
            grid->strengths[i] = on_treatment;
    }
    return UNLURK_OK;
}

unlurk_status ul_grid_of_steps(unlurk_context *ctx, ul_arena *arena, ul_strength unit,
                               ul_steps steps, ul_grid *grid) {
    UL_TRY(new_grid(ctx, arena, steps.count, grid));
    UL_COPY(ctx, arena, grid->strengths, steps.strengths, steps.count);
    for (size_t i = 0; i < steps.count; i++)
        grid->c[i] = (ul_strength){steps.strengths[i] * unit.gamma,
                                   steps.strengths[i] * unit.delta + 0.0, 0.0};
    return UNLURK_OK;
}

void ul_warn_of_units(unlurk_context *ctx, const ul_grid *grid, ul_strength sigma) {
    const double sigmas[2] = {sigma.gamma, sigma.delta};
    double most[2] = {0.0, 0.0};
    for (const ul_strength *c = grid->c; !grid->strengths && c < grid->c + grid->count; c++) {
        most[0] = fmax(most[0], fabs(c->gamma));
        most[1] = fmax(most[1], fmax(fabs(c->delta), fabs(c->interaction)));
    }
    for (size_t side = 0; side < 2; side++)
        if (most[side] > 0.0 && most[side] < NEXT_TO_NOTHING * sigmas[side])
            ul_warn(ctx,
                    "--c-%s is in the %s's own units, in which %g is next to nothing: one residual "
                    "standard deviation is %.4g",
                    side ? "delta" : "gamma", side ? "outcome" : "treatment", most[side],
                    sigmas[side]);
}

void ul_put_strength(unlurk_context *ctx, json_t *entry, ul_strength c) {
    ul_put_number(ctx, entry, "c_gamma", c.gamma);
    ul_put_number(ctx, entry, "c_delta", c.delta);
    ul_put_number(ctx, entry, "c_interaction", c.interaction);
}

void ul_put_bounds(unlurk_context *ctx, json_t *entry, const ul_bounds *bounds) {
    ul_put_number(ctx, entry, "bound_low", bounds->low);
    ul_put_number(ctx, entry, "bound_high", bounds->high);
    ul_put_number(ctx, entry, "bound_conf_low", bounds->conf_low);
    ul_put_number(ctx, entry, "bound_conf_high", bounds->conf_high);
}

void ul_put_grid_point(unlurk_context *ctx, json_t *entry, const ul_grid *grid, size_t point) {
    if (grid->strengths)
        ul_put_number(ctx, entry, "strength", grid->strengths[point]);
    ul_put_number(ctx, entry, "bias", grid->bounds[point].bias);
    ul_put_bounds(ctx, entry, &grid->bounds[point]);
}
