#include "host/methods/bound/index_grid.h"

#include "host/core/dictionary.h"

/* By the number of indexes. A row's risk then errs by under 1e-5, with either sign. */
static const struct {
    size_t order, nodes;
    double width;
} SHAPES[] = {{1, 1, 1.0}, {9, 9, 1.0}, {8, 64, 1.5}};
enum { MOST_ORDER = 9 };

static double place_of(const ul_index_grid *self, size_t kind, size_t row) {
    return self->of->causes[kind].fit.index[row] / self->width;
}

unlurk_status ul_lay_index_grid(unlurk_context *ctx, ul_arena *arena, const ul_baselines *of,
                                ul_index_grid *made) {
    const size_t dimensions = of->is_plain ? 0 : of->kinds, rows = of->dataset->sample.rows;
    *made = (ul_index_grid){.of = of,
                            .dimensions = dimensions,
                            .order = SHAPES[dimensions].order,
                            .nodes = SHAPES[dimensions].nodes,
                            .width = SHAPES[dimensions].width};
    for (size_t k = 0; k < made->order; k++)
        made->places[k] = 0.5 - 0.5 * cos(M_PI * ((double)k + 0.5) / (double)made->order);
    for (size_t k = 0; k < made->order; k++) {
        made->scales[k] = 1.0;
        for (size_t j = 0; j < made->order; j++)
            made->scales[k] /= j == k ? 1.0 : made->places[k] - made->places[j];
    }
    UL_DICTIONARY(known);
    UL_NEW(ctx, arena, made->of_row, rows);
    for (size_t row = 0; row < rows; row++) {
        ul_grid_cell cell = {.stratum = (int32_t)(of->dataset->follow_up.curve[row] / 2)};
        for (size_t kind = 0; kind < dimensions; kind++)
            cell.corner[kind] = (int32_t)floor(place_of(made, kind, row));
        const int64_t number =
            ul_dictionary_add(&known, (ul_span){(const char *)&cell, sizeof cell}, row);
        if (number < 0)
            return UL_NO_MEMORY(ctx);
        if ((size_t)number == made->count)
            UL_APPEND(ctx, arena, made->list, made->count, cell);
        made->of_row[row] = (uint32_t)number;
    }
    return UNLURK_OK;
}

void ul_risks_at_node(const ul_index_grid *self, size_t node, double risks[UL_KINDS_OF_EVENT]) {
    const ul_grid_cell *cell = &self->list[node / self->nodes];
    for (size_t kind = 0, rest = node % self->nodes; kind < UL_KINDS_OF_EVENT;
         kind++, rest /= self->order)
        risks[kind] =
            kind < self->dimensions
                ? exp(self->width * (cell->corner[kind] + self->places[rest % self->order]))
                : 1.0;
}

/* The Lagrange polynomials and their slopes, from running products on each side of a node. */
static void find_polynomials(const ul_index_grid *self, double place, double *values,
                             double *slopes) {
    double product = 1.0, slope = 0.0;
    for (size_t k = 0; k < self->order; k++) {
        values[k] = product;
        slopes[k] = slope;
        slope = slope * (place - self->places[k]) + product;
        product *= place - self->places[k];
    }
    product = 1.0;
    slope = 0.0;
    for (size_t k = self->order; k-- > 0;) {
        slopes[k] =
            (slopes[k] * product + values[k] * slope) * (self->scales[k] * (1.0 / self->width));
        values[k] *= product * self->scales[k];
        slope = slope * (place - self->places[k]) + product;
        product *= place - self->places[k];
    }
}

void ul_share_out_row(const ul_index_grid *self, size_t row, ul_node_shares *weights) {
    double values[UL_KINDS_OF_EVENT][MOST_ORDER] = {{1.0}, {1.0}},
           slopes[UL_KINDS_OF_EVENT][MOST_ORDER] = {{0.0}};
    for (size_t kind = 0; kind < ul_smaller(self->dimensions, UL_KINDS_OF_EVENT); kind++)
        find_polynomials(self,
                         place_of(self, kind, row) - self->list[self->of_row[row]].corner[kind],
                         values[kind], slopes[kind]);
    for (size_t j = 0, node = 0; node < self->nodes; j++)
        for (size_t i = 0; i < self->order; i++, node++) {
            weights->value[node] = values[0][i] * values[1][j];
            weights->slopes[0][node] = slopes[0][i] * values[1][j];
            weights->slopes[1][node] = values[0][i] * slopes[1][j];
        }
}
