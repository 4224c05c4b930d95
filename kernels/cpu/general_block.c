/* The scores of a block for any two families. Rows that share a panel share their lanes.
 *
 *     t = s[observed] - P[observed, .] a
 *
 * See "A row's score" in docs/method.md. */
#include "kernels/cpu/lanewise.h"

__attribute__((nonnull(5))) static void corrected_score(const ul_row_model *shared, ul_shape given,
                                                        const ul_row *row,
                                                        const ul_real *correction,
                                                        ul_densities *table, ul_score *score) {
    const ul_row_model model = *shared;
    ul_tabulate_densities(&model, *row, true, table);
    ul_tabulate_densities(&model, *row, false, table);
    const ul_fredholm_solution whole = {.entries = correction};
    UL_WITH_CONSTANT_SHAPE(given, ul_cell_score(&model, row, table, shape, &whole, NULL, score))
}

UL_INLINE ul_real gather(const double *column, const uint16_t *rows) {
    ul_real lanes = ul_splat(0.0);
    UL_EACH (lane, UL_LANES)
        UL_LANE(lanes, lane) = column[rows[lane]];
    return lanes;
}

UL_INLINE void scatter(ul_real lanes, const uint16_t *rows, double *column) {
    UL_EACH (lane, UL_LANES)
        column[rows[lane]] = UL_LANE(lanes, lane);
}

typedef struct {
    uint16_t rows[UL_BLOCK_ROWS + UL_LANES];
    size_t count;
} row_list;

/* Rows with no panel are solved exactly. */
static void score_rows(const ul_task *task, ul_shape shape, row_list *list, const ul_panel *panel,
                       double coordinates[2][UL_BLOCK_ROWS], ul_block *block) {
    const ul_row_model *model = &task->model;
    const int d = ul_parameters(shape);
    ul_real *correction = isinf(model->alpha) ? NULL : task->general->correction;
    for (size_t spare = list->count; spare % UL_LANES; spare++)
        list->rows[spare] = list->rows[list->count - 1];

    for (const uint16_t *rows = list->rows; rows < list->rows + list->count; rows += UL_LANES) {
        const ul_row row = {gather(block->outcome_index, rows),
                            gather(block->treatment_index, rows), gather(block->z, rows),
                            gather(block->y, rows)};
        if (panel) {
            const ul_real at[2] = {gather(coordinates[0], rows), gather(coordinates[1], rows)};
            ul_interpolate(panel, at, ul_correction_size(shape, model->points), correction);
        } else if (correction) {
            ul_solve_rows(model, shape, &row, task->general);
        }
        ul_score score;
        corrected_score(model, shape, &row, correction, task->general->densities, &score);
        for (int i = 0; i < d; i++) {
            scatter(score.value[i], rows, block->value[i]);
            for (int j = 0; j < (shape.slopes ? d : 0); j++)
                scatter(score.slope[i][j], rows, block->slope[i][j]);
        }
    }
}

/* Moves to `members` the rows of `left` in a panel. The first always goes, even with a NaN index.
 */
static void take_members(const ul_panel *panel, double coordinates[2][UL_BLOCK_ROWS],
                         row_list *left, row_list *members) {
    size_t taken = 1, stayed = 0;
    members->rows[0] = left->rows[0];
    for (size_t i = 1; i < left->count; i++) {
        const uint16_t row = left->rows[i];
        const double x = coordinates[0][row], y = coordinates[1][row];
        const bool inside = (x >= panel->low[0]) & (x < panel->high[0]) & (y >= panel->low[1]) &
                            (y < panel->high[1]);
        members->rows[taken] = left->rows[stayed] = row;
        taken += inside;
        stayed += !inside;
    }
    members->count = taken;
    left->count = stayed;
}

void ul_general_block(const ul_task *task, ul_block *block) {
    const ul_row_model *model = &task->model;
    const ul_shape shape =
        ul_shape_of(model->outcome, model->treatment, task->want == UL_WANT_JACOBIAN);
    row_list left = {.count = block->rows}, members;
    for (size_t i = 0; i < block->rows; i++)
        left.rows[i] = (uint16_t)i;
    if (!task->interpolate || isinf(model->alpha)) {
        score_rows(task, shape, &left, NULL, NULL, block);
        return;
    }

    double coordinates[2][UL_BLOCK_ROWS];
    for (size_t i = 0; i < block->rows; i += UL_LANES) {
        const ul_row row = ul_block_row(block, i);
        ul_real at[2];
        ul_panel_coordinates(model, &row, at);
        UL_EACH (c, 2)
            UL_AT(coordinates[c], i) = at[c];
    }
    row_list unpanelled = {.count = 0};
    while (left.count > 0) {
        const double at[2] = {coordinates[0][left.rows[0]], coordinates[1][left.rows[0]]};
        const ul_panel *panel = ul_find_panel(model, shape, at, task->general);
        take_members(panel, coordinates, &left, &members);
        if (panel->coefficients)
            score_rows(task, shape, &members, panel, coordinates, block);
        for (size_t i = 0; !panel->coefficients && i < members.count; i++)
            unpanelled.rows[unpanelled.count++] = members.rows[i];
    }
    score_rows(task, shape, &unpanelled, NULL, NULL, block);
}
