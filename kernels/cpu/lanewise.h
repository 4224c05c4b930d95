/* Declarations shared by the files that are compiled for each instruction set. UL_ISA names it. */
#pragma once

#include "kernels/cpu/histogram.h"
#include "kernels/cpu/instruction_set.h"
#include "kernels/fredholm.h"

#ifndef UL_ISA
#define UL_ISA scalar
#endif

#define UL_ISA_JOIN(name, isa) name##_##isa
#define UL_ISA_EXPAND(name, isa) UL_ISA_JOIN(name, isa)
#define UL_FOR_ISA(name) UL_ISA_EXPAND(name, UL_ISA)

#define ul_binary_block UL_FOR_ISA(ul_binary_block)
#define ul_general_block UL_FOR_ISA(ul_general_block)

#define ul_create_work UL_FOR_ISA(ul_create_work)
#define ul_free_work UL_FOR_ISA(ul_free_work)
#define ul_solve_rows UL_FOR_ISA(ul_solve_rows)
#define ul_forget_panels UL_FOR_ISA(ul_forget_panels)
#define ul_find_panel UL_FOR_ISA(ul_find_panel)
#define ul_interpolate UL_FOR_ISA(ul_interpolate)
#define ul_add_block UL_FOR_ISA(ul_add_block)
#define ul_project_block UL_FOR_ISA(ul_project_block)
#define ul_glm_rows UL_FOR_ISA(ul_glm_rows)
#define ul_score_and_scale UL_FOR_ISA(ul_score_and_scale)
#define ul_add_squares UL_FOR_ISA(ul_add_squares)

/* The lanes that start at a row of any array of doubles. */
typedef ul_real ul_real_in_array __attribute__((aligned(8), may_alias));
#define UL_AT(column, row) (*(ul_real_in_array *)((column) + (row)))

enum {
    UL_CELL_CHUNK = 8, /* cells whose vectors are summed together */
    UL_MAX_PANELS = 512,
    UL_KNOWN_NODES = 8191,
    UL_ANTIDIAGONAL_ROOM = 32, /* for each support point */
};

typedef struct {
    double bend, number, value, weight;
} ul_known_node;

struct ul_general_work {
    ul_real *vectors, *moments, *tikhonov, *residual, *correction, *antidiagonals;
    ul_densities *densities; /* by support point */
    ul_known_node nodes[UL_KNOWN_NODES];
    ul_panel panels[UL_MAX_PANELS];
    size_t panel_count, panel_bytes;
    ul_histogram histogram;
};

UL_INLINE ul_row ul_block_row(const ul_block *block, size_t i) {
    const ul_row row = {UL_AT(block->outcome_index, i), UL_AT(block->treatment_index, i),
                        UL_AT(block->z, i), UL_AT(block->y, i)};
    return row;
}

/* Fills one part of a table of densities. The family is chosen outside the loop, so that what
 * depends on the value alone is computed once. */
#define UL_TABULATE(NAME, name)                                                                    \
    case UL_##NAME:                                                                                \
        for (int k = 0; k < model->points; k++)                                                    \
            if (is_outcome)                                                                        \
                table[k].outcome =                                                                 \
                    ul_##name##_density(at.y, ul_outcome_index_at(model, &at, k), model->sigma_y); \
            else                                                                                   \
                table[k].treatment = ul_##name##_density(                                          \
                    at.z, ul_treatment_index_at(model, &at, k), model->sigma_z);                   \
        break;
UL_INLINE void ul_tabulate_densities(const ul_row_model *model, ul_row at, bool is_outcome,
                                     ul_densities *restrict table) {
    UL_FOR_FAMILY(is_outcome ? model->outcome : model->treatment, UL_TABULATE)
}

void ul_binary_block(const ul_row_model *model, bool slopes, ul_block *block);
void ul_general_block(const ul_task *task, ul_block *block);

ul_general_work *ul_create_work(size_t max_points);
void ul_free_work(ul_general_work *work);

/* Solves the Fredholm equations at a row's two indexes, into work->correction. */
void ul_solve_rows(const ul_row_model *model, ul_shape shape, const ul_row *row,
                   ul_general_work *work);

void ul_forget_panels(ul_general_work *work);
/* The panel that holds a point, built on first use unless the histogram finds too few rows in it.
 * It lasts until the next call. */
const ul_panel *ul_find_panel(const ul_row_model *model, ul_shape shape, const double at[2],
                              ul_general_work *work);
void ul_interpolate(const ul_panel *panel, const ul_real at[2], int size, ul_real *correction);

void ul_add_block(const ul_task *task, size_t first, const ul_block *block, ul_sums *sums);
void ul_project_block(const ul_task *task, size_t first, const ul_block *block,
                      const double *direction, double *influence);

void ul_glm_rows(ul_family family, size_t rows, const double *y, double *slope, double *root);
void ul_score_and_scale(double *x, size_t columns, size_t rows, const double *slope,
                        const double *root, double *score);
void ul_add_squares(const double *x, size_t columns, size_t rows, double *out);

/* out = X coefficients over a block's rows. */
UL_INLINE void ul_linear_predictor(const ul_sample *sample, size_t first, size_t rows,
                                   const double *coefficients, double *out) {
    for (size_t i = 0; i < rows; i += UL_LANES)
        UL_AT(out, i) = ul_splat(0.0);
    for (size_t j = 0; j < sample->columns; j++) {
        const double *column = sample->x + j * sample->stride + first,
                     coefficient = coefficients[j];
        for (size_t i = 0; i < rows; i += UL_LANES)
            UL_AT(out, i) += coefficient * UL_AT(column, i);
    }
}

/* An index over a block's rows, with its levels' effects, from a vector that is laid out as theta
 * is. */
UL_INLINE void ul_index_of(const ul_sample *sample, size_t first, size_t rows, const double *vector,
                           int index, double *out) {
    const double *effects = vector + ul_level_offset(ul_theta_size(sample), sample->levels, index);
    ul_linear_predictor(sample, first, rows, vector + ul_theta_offset(sample->columns, index), out);
    for (size_t i = 0; sample->levels > 0 && i < rows; i++)
        out[i] += effects[(int32_t)sample->level[first + i]];
}
