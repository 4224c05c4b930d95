/* How far the arms differ in each column, before and after weighting. */
#include "host/report/figures/axes.h"
#include "host/report/figures/figures.h"

#include <stdlib.h>

enum { MOST_SHOWN = 40 };
static const double ROW_HEIGHT = 15.0, LEAST_HEIGHT = 75.0, WIDEST_NAME = 170.0, BALANCED = 0.1;

typedef struct {
    const json_t *column;
    double before, after;
    size_t place;
} sized_column;

static int compare(double a, double b, const sized_column *first, const sized_column *second) {
    return a != b ? (a < b) - (a > b)
                  : (first->place > second->place) - (first->place < second->place);
}

/* What is left after weighting must not be cut from the figure. */
static int most_telling_first(const void *first, const void *second) {
    const sized_column *a = first, *b = second;
    return compare(fmax(a->before, 10.0 * a->after), fmax(b->before, 10.0 * b->after), a, b);
}

static int largest_before_first(const void *first, const void *second) {
    const sized_column *a = first, *b = second;
    return compare(a->before, b->before, a, b);
}

static void describe(const json_t *result, ul_plot *plot) {
    UL_SCRATCH(scratch);
    const size_t all = json_array_size(ul_at(result, "balance")),
                 count = ul_smaller(all, MOST_SHOWN);
    sized_column *columns = ul_allocate(&scratch, all, sizeof *columns);
    double most = 2.0 * BALANCED;
    if (!columns) {
        plot->ctx->out_of_memory = true;
        return;
    }
    UL_EACH_AT (column, result, "balance") {
        columns[column_index] =
            (sized_column){column, fmax(fabs(ul_number_at(column, "before")), 0.0),
                           fmax(fabs(ul_number_at(column, "after")), 0.0), column_index};
        most = fmax(most, fmax(columns[column_index].before, columns[column_index].after));
    }
    qsort(columns, all, sizeof *columns, most_telling_first);
    qsort(columns, count, sizeof *columns, largest_before_first);
    ul_plot_begin(
        plot,
        count < all
            ? ul_label_of("Do the weights balance the arms, in the %zu worst of %zu columns?",
                          count, all)
                  .text
            : "Do the weights balance the arms?",
        fmax(LEAST_HEIGHT, ROW_HEIGHT * (double)count), (ul_xy){-0.03 * most, 0.0},
        (ul_xy){1.06 * most, (double)count});
    ul_number_axis(plot, "x", false,
                   "Size of the difference between the arms, in standard deviations");
    json_t *axis = ul_plot_axis(plot, "y", "");
    for (int corner = 0; corner < 4; corner++)
        ul_plot_add(plot, corner < 2 ? plot->low.x : BALANCED,
                    corner == 1 || corner == 2 ? plot->high.y : 0.0);
    ul_plot_area(plot, UL_PALE);
    ul_plot_legend(plot, "Within 0.1, the usual standard");
    for (size_t i = 0; i < count; i++) {
        const sized_column *own = &columns[i];
        const double y = (double)(count - i) - 0.5;
        ul_plot_tick(plot, axis, y,
                     ul_fitted_text(ul_column_name(result, ul_text_at(own->column, "name")).text,
                                    UL_SMALL_SIZE, WIDEST_NAME, 1)
                         .text);
        if (isnan(ul_number_at(own->column, "before") + ul_number_at(own->column, "after")))
            continue;
        ul_plot_add(plot, own->before, y);
        ul_plot_add(plot, own->after, y);
        ul_plot_line(plot, UL_GUIDE_STROKE, NULL);
        ul_plot_mark(plot, (ul_xy){own->before, y}, (ul_marker){"circle", UL_WHITE}, NULL);
        ul_plot_legend(plot, "Before weighting");
        ul_plot_mark(plot, (ul_xy){own->after, y}, (ul_marker){"square", UL_BLUE}, NULL);
        ul_plot_legend(plot, "After weighting");
    }
}

static bool has_balance(const json_t *result) {
    return ul_find(result, "balance/0");
}

const ul_figure ul_balance_figure = {"balance", describe, has_balance};
