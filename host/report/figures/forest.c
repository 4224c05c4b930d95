#include "host/report/figures/forest.h"

static const double ROW_HEIGHT = 22.0, TIGHT_ROW_HEIGHT = 11.0, LEAST_HEIGHT = 50.0,
                    WIDEST_NAME = 170.0, WIDEST_BESIDE_NOTES = 110.0, NOTE_WIDTH = 47.0;
static const double FRAME_MARGINS = 34.0; /* beside the names, as plot.c leaves them */
enum { ROOMY_ROWS = 20, ROWS_ON_A_SCREEN = 60 };

void ul_add_forest_row(ul_forest *forest, ul_forest_row row) {
    const ul_label name = ul_fitted_text(
        row.name, UL_SMALL_SIZE, *forest->note_headings ? WIDEST_BESIDE_NOTES : WIDEST_NAME, 1);
    row.name = NULL;
    ul_append(&forest->names, name.text, strlen(name.text) + 1);
    ul_append(&forest->rows, (const char *)&row, sizeof row);
}

static void find_range(const ul_forest *forest, const ul_forest_row *rows, size_t count,
                       double *least, double *greatest) {
    *least = *greatest = forest->line;
    for (size_t i = 0; i < count; i++) {
        const ul_forest_row *row = &rows[i];
        const double arms[] = {row->estimate - row->low, row->high - row->estimate};
        if (row->is_outside) { /* With one ray out of view, the other would read as a bound. */
            *least = fmin(*least, row->low);
            *greatest = fmax(*greatest, row->high);
        }
        *least =
            fmin(*least, row->estimate -
                             (isfinite(arms[0]) ? fmax(0.0, fmin(arms[0], forest->widest)) : 0.0));
        *greatest = fmax(*greatest,
                         row->estimate +
                             (isfinite(arms[1]) ? fmax(0.0, fmin(arms[1], forest->widest)) : 0.0));
    }
    ul_pad_range(least, greatest);
}

/* An arrowhead marks an end that runs off the frame. */
static void add_segment(ul_plot *plot, double low, double high, double y) {
    const double ends[] = {fmax(low, plot->low.x), fmin(high, plot->high.x)},
                 head = 0.015 * (plot->high.x - plot->low.x);
    if (!(low <= high && ends[0] <= ends[1]))
        return;
    ul_plot_add(plot, ends[0], y);
    ul_plot_add(plot, ends[1], y);
    for (int side = 0; side < 2; side++) {
        ul_plot_add(plot, NAN, NAN);
        for (int corner = -1; ends[side] != (side ? high : low) && corner <= 1; corner++)
            ul_plot_add(plot, ends[side] + (side ? -head : head) * corner * corner,
                        y + 0.15 * corner);
    }
    ul_plot_add(plot, NAN, NAN);
}

static void draw_row(ul_plot *plot, const ul_forest_row *row, double y) {
    add_segment(plot, row->is_outside ? -INFINITY : row->low,
                row->is_outside ? row->low : row->high, y);
    if (row->is_outside)
        add_segment(plot, row->high, INFINITY, y);
    if (plot->path.length > 0) {
        ul_plot_line(plot, row->stroke, NULL);
        if (row->stroke_words)
            ul_plot_legend(plot, row->stroke_words);
    }
    if (isnan(row->estimate))
        return;
    ul_plot_mark(plot, (ul_xy){row->estimate, y}, row->marker, NULL);
    if (row->marker_words)
        ul_plot_legend(plot, row->marker_words);
}

static void add_note(ul_plot *plot, ul_xy at, const char *text) {
    json_t *layer = ul_put_layer(plot->ctx, plot->figure, "label", UL_BLACK, &at, 1);
    ul_put_text(plot->ctx, layer, "text", text);
    ul_put_number(plot->ctx, layer, "anchor", 0.5);
}

/* The frame grows to the right, past the axis's last tick. */
static void add_notes(const ul_forest *forest, const ul_forest_row *rows, size_t count,
                      ul_plot *plot) {
    size_t columns = 0;
    double names = 0.0;
    while (columns < UL_FOREST_NOTES && forest->note_headings[columns])
        columns++;
    UL_EACH_AT (tick, plot->figure, "y/ticks")
        names = fmax(names, ul_text_width(ul_text_at(tick, "text"), UL_SMALL_SIZE));
    const double edge = plot->high.x,
                 width = (edge - plot->low.x) * NOTE_WIDTH /
                         (UL_FIGURE_WIDTH - FRAME_MARGINS - names - NOTE_WIDTH * (double)columns);
    plot->high.x += width * (double)columns;
    ul_put_number(plot->ctx, ul_at(plot->figure, "x"), "high", plot->high.x);
    if (ul_find(plot->figure, "top"))
        ul_put_number(plot->ctx, ul_at(plot->figure, "top"), "high", plot->high.x);
    ul_plot_add(plot, edge, plot->low.y);
    ul_plot_add(plot, edge, plot->high.y);
    ul_plot_line(plot, UL_GUIDE_STROKE, NULL);
    for (size_t k = 0; k < columns; k++)
        for (size_t i = 0; i <= count; i++)
            if (i == 0 || *rows[i - 1].notes[k].text)
                add_note(plot,
                         (ul_xy){edge + width * ((double)k + 0.5),
                                 plot->high.y - (double)i - (i ? 0.5 : 0.6)},
                         i ? rows[i - 1].notes[k].text : forest->note_headings[k]);
}

void ul_draw_forest(ul_forest *forest, ul_plot *plot) {
    const bool failed = forest->rows.failed || forest->names.failed;
    const ul_forest_row *rows = (const ul_forest_row *)forest->rows.data;
    const size_t count = failed ? 0 : forest->rows.length / sizeof *rows;
    ul_xy low = {0.0, 0.0},
          high = {0.0, (double)ul_larger(count, 1) + (*forest->note_headings != NULL)};
    find_range(forest, rows, count, &low.x, &high.x);
    ul_plot_begin(plot, forest->heading,
                  fmax(LEAST_HEIGHT, high.y * (count > ROOMY_ROWS ? TIGHT_ROW_HEIGHT : ROW_HEIGHT)),
                  low, high);
    ul_number_axis(plot, "x", forest->is_log, forest->title);
    if (count > ROWS_ON_A_SCREEN)
        ul_number_axis(plot, "top", forest->is_log, forest->title);
    json_t *axis = ul_plot_axis(plot, "y", "");
    ul_plot_add(plot, forest->line, low.y);
    ul_plot_add(plot, forest->line, high.y);
    ul_plot_line(plot, UL_GUIDE_STROKE, NULL);
    const char *name = ul_text_of(&forest->names);
    for (size_t i = 0; i < count; i++, name += strlen(name) + 1) {
        const double y = (double)(count - i) - 0.5;
        ul_plot_tick(plot, axis, y,
                     isnan(rows[i].estimate) && isnan(rows[i].low)
                         ? ul_label_of("%s (none)", name).text
                         : name);
        if (rows[i].opens_block) {
            ul_plot_add(plot, low.x, y + 0.5);
            ul_plot_add(plot, INFINITY, y + 0.5);
            ul_plot_line(plot, (ul_stroke){UL_MIST, 0.5, "solid"}, NULL);
        }
        draw_row(plot, &rows[i], y);
    }
    if (*forest->note_headings && !plot->ctx->out_of_memory)
        add_notes(forest, rows, count, plot);
    plot->ctx->out_of_memory |= failed;
    ul_text_free(&forest->rows);
    ul_text_free(&forest->names);
}
