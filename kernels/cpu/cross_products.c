/* From a block's row scores to sums over its rows: products of the form X' diag(.) X.
 *
 *     S[i] = X' (w t_i)        J[i, j] = X' diag(w dt_i/dj) X
 *
 * See "A row's score" in docs/method.md. */
#include "kernels/cpu/lanewise.h"

/* Four index-by-index parts times this many columns fill most of the vector registers. */
enum { TILE = UL_LANES == 8 ? 4 : 2, PARTS = 4 };

typedef struct {
    const double *x; /* at the block's first row */
    size_t stride, columns, rows;
} design_block;

UL_INLINE void add_tile_products(const design_block *design, size_t j, int width,
                                 const double *weight, double *out, size_t step) {
    const double *x = design->x + j * design->stride;
    ul_real sum[4] = {0};
    for (size_t i = 0; i < design->rows; i += UL_LANES)
        UL_EACH (w, width)
            sum[w] += UL_AT(weight, i) * UL_AT(x + (size_t)w * design->stride, i);
    UL_EACH (w, width)
        out[(j + (size_t)w) * step] += ul_lane_sum(sum[w]);
}

/* out[j * step] += X[, j] . weight, or the plain sum of `weight` for a parameter that is no index.
 */
static void add_products(const design_block *design, bool is_index, const double *weight,
                         double *out, size_t step) {
    if (!is_index) {
        ul_real sum = ul_splat(0.0);
        for (size_t i = 0; i < design->rows; i += UL_LANES)
            sum += UL_AT(weight, i);
        *out += ul_lane_sum(sum);
        return;
    }
    size_t j = 0;
    for (; j + 4 <= design->columns; j += 4)
        add_tile_products(design, j, 4, weight, out, step);
    for (; j < design->columns; j++)
        add_tile_products(design, j, 1, weight, out, step);
}

/* Entries (j .. j + width - 1, l) of all four parts. `scaled` is each part's weight times X[, l].
 */
UL_INLINE void add_part_tile(const design_block *design, size_t j, int width,
                             double scaled[PARTS][UL_BLOCK_ROWS], double *const column[PARTS]) {
    const double *x = design->x + j * design->stride;
    ul_real sum[PARTS][TILE] = {0};
    for (size_t i = 0; i < design->rows; i += UL_LANES)
        UL_EACH (w, width) {
            const ul_real value = UL_AT(x + (size_t)w * design->stride, i);
            UL_EACH (part, PARTS)
                sum[part][w] += value * UL_AT(scaled[part], i);
        }
    UL_EACH (part, PARTS)
        UL_EACH (w, width)
            column[part][j + (size_t)w] += ul_lane_sum(sum[part][w]);
}

static void add_index_parts(const design_block *design, const ul_block *block, size_t size,
                            double *jacobian) {
    static const int OF[PARTS] = {UL_OUTCOME_INDEX, UL_TREATMENT_INDEX, UL_OUTCOME_INDEX,
                                  UL_TREATMENT_INDEX};
    static const int BY[PARTS] = {UL_OUTCOME_INDEX, UL_OUTCOME_INDEX, UL_TREATMENT_INDEX,
                                  UL_TREATMENT_INDEX};
    const size_t p = design->columns;
    _Alignas(64) double scaled[PARTS][UL_BLOCK_ROWS];
    for (size_t l = 0; l < p; l++) {
        double *column[PARTS];
        UL_EACH (part, PARTS)
            column[part] =
                jacobian + (ul_theta_offset(p, BY[part]) + l) * size + ul_theta_offset(p, OF[part]);
        for (size_t i = 0; i < design->rows; i += UL_LANES) {
            const ul_real x = UL_AT(design->x + l * design->stride, i);
            UL_EACH (part, PARTS)
                UL_AT(scaled[part], i) = x * UL_AT(block->slope[OF[part]][BY[part]], i);
        }
        size_t j = l;
        for (; j + TILE <= p; j += TILE)
            add_part_tile(design, j, TILE, scaled, column);
        for (; j + 2 <= p; j += 2)
            add_part_tile(design, j, 2, scaled, column);
        if (j < p)
            add_part_tile(design, j, 1, scaled, column);
    }
}

void ul_add_block(const ul_task *task, size_t first, const ul_block *block, ul_sums *sums) {
    const ul_sample *sample = task->sample;
    const design_block design = {sample->x + first, sample->stride, sample->columns, block->rows};
    const size_t p = sample->columns, size = ul_theta_size(sample);
    const int d = ul_row_parameters(sample);
    if (task->want == UL_WANT_LIKELIHOOD) {
        add_products(&design, false, block->value[0], &sums->log_likelihood, 1);
        return;
    }
    for (int i = 0; i < d; i++)
        add_products(&design, ul_is_index(i), block->value[i], sums->score + ul_theta_offset(p, i),
                     1);
    if (task->want != UL_WANT_JACOBIAN)
        return;

    add_index_parts(&design, block, size, sums->jacobian);
    for (int i = 0; i < d; i++)
        for (int j = 0; j < d; j++)
            if (!ul_is_index(i) || !ul_is_index(j))
                add_products(&design, ul_is_index(i) || ul_is_index(j), block->slope[i][j],
                             sums->jacobian + ul_theta_offset(p, j) * size + ul_theta_offset(p, i),
                             ul_is_index(j) ? size : 1);
}

void ul_project_block(const ul_task *task, size_t first, const ul_block *block,
                      const double *direction, double *influence) {
    const ul_sample *sample = task->sample;
    _Alignas(64) double along[UL_BLOCK_ROWS];
    for (size_t i = 0; i < block->rows; i += UL_LANES)
        UL_AT(influence, i) = ul_splat(0.0);
    for (int a = 0; a < ul_row_parameters(sample); a++) {
        const double *part = direction + ul_theta_offset(sample->columns, a);
        if (ul_is_index(a))
            ul_index_of(sample, first, block->rows, direction, a, along);
        for (size_t i = 0; i < block->rows; i += UL_LANES) {
            if (ul_is_index(a))
                UL_AT(influence, i) += UL_AT(block->value[a], i) * UL_AT(along, i);
            else
                UL_AT(influence, i) += UL_AT(block->value[a], i) * *part;
        }
    }
}
