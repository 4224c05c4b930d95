/* Each estimator's estimate and interval, one under another. Slopes have other units, and are left
 * out. */
#include "host/core/rounding.h"
#include "host/report/figures/figures.h"
#include "host/report/figures/plot.h"
#include "host/report/figures/scale.h"

static const double ROW_HEIGHT = 22.0, NAME_WIDTH = 84.0, NAME_SIZE = 8.5;

static const ul_marker HEADLINE = {UL_SQUARE, UL_BLUE}, OTHER = {UL_DOT, UL_WHITE},
                       UNCORRECTED = {UL_DIAMOND, UL_RED};

static const ul_pen ROBUST_PEN = {UL_BLUE, UL_NO_COLOUR, 2.2, 0.0, 0.0};

enum { MOST_ROWS = 12 };

typedef struct {
    const char *name;
    const json_t *effect;
    ul_marker marker;
} forest_row;

static size_t list_rows(const json_t *result, forest_row *rows) {
    const json_t *headline = ul_headline_of(result);
    size_t count = 0;
    UL_EACH_AT (entry, result, "estimates")
        if (!ul_find(entry, "modifier") && count + 1 < MOST_ROWS)
            rows[count++] =
                (forest_row){ul_text_at(entry, "estimator"), entry,
                             entry == headline                                    ? HEADLINE
                             : ul_text_at_is(entry, "description", "uncorrected") ? UNCORRECTED
                                                                                  : OTHER};
    if (ul_find(headline, "confounded"))
        rows[count++] = (forest_row){"confounded", ul_at(headline, "confounded"), UNCORRECTED};
    return count;
}

static bool has_robust_set(const json_t *effect) {
    return json_is_string(ul_find(effect, "robust_set"));
}

/* One wild interval may run off the frame, so that the others can still be read. */
static void set_range(ul_plot *plot, const json_t *result, const forest_row *rows, size_t count) {
    const json_t *headline = ul_headline_of(result);
    const double widest =
        8.0 * (ul_number_at(headline, "conf_high") - ul_number_at(headline, "estimate"));
    double least = 0.0, greatest = 0.0;
    for (const forest_row *row = rows; row < rows + count; row++) {
        const double estimate = ul_number_at(row->effect, "estimate"),
                     half = ul_number_at(row->effect, "conf_high") - estimate,
                     shown = isnan(half) ? 0.0 : fmin(half, widest);
        least = fmin(least, estimate - shown);
        greatest = fmax(greatest, estimate + shown);
        if (has_robust_set(row->effect) && ul_text_at_is(row->effect, "robust_set", "interval")) {
            least = fmin(least, fmax(ul_number_at(row->effect, "robust_low"), estimate - widest));
            greatest =
                fmax(greatest, fmin(ul_number_at(row->effect, "robust_high"), estimate + widest));
        }
    }
    const double margin = greatest > least ? 0.06 * (greatest - least) : 1.0;
    plot->low = (ul_xy){least - margin, (double)count};
    plot->high = (ul_xy){greatest + margin, 0.0};
}

/* An arrowhead marks an end that runs off the frame. */
static void draw_segment(ul_plot *plot, double low, double high, double y, ul_pen pen) {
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
    ul_plot_draw(plot, pen);
}

static void draw_robust_set(ul_plot *plot, const json_t *effect, double y) {
    const double low = ul_number_at(effect, "robust_low"),
                 high = ul_number_at(effect, "robust_high");
    if (ul_text_at_is(effect, "robust_set", "interval")) {
        draw_segment(plot, low, high, y, ROBUST_PEN);
        return;
    }
    draw_segment(plot, -INFINITY, isnan(low) ? INFINITY : low, y, ROBUST_PEN);
    draw_segment(plot, high, INFINITY, y, ROBUST_PEN);
}

static void draw_row(ul_plot *plot, const forest_row *row, double y, ul_pen pen) {
    const double estimate = ul_number_at(row->effect, "estimate"),
                 low = ul_number_at(row->effect, "conf_low");
    const ul_xy start = ul_to_page(plot, plot->low.x, y);
    plot->canvas->text(plot->canvas, (ul_xy){start.x - 6.0, start.y + 3.0}, row->name,
                       (ul_font){NAME_SIZE, 1.0, false, UL_BLACK});
    if (isnan(estimate)) {
        ul_plot_label(plot, (ul_xy){0.5 * (start.x + plot->frame.right), start.y}, "no estimate",
                      UL_GREY, UL_WHITE);
        return;
    }
    if (has_robust_set(row->effect))
        draw_robust_set(plot, row->effect, y);
    else
        draw_segment(plot, low, ul_number_at(row->effect, "conf_high"), y, pen);
    ul_plot_marker(plot, ul_to_page(plot, estimate, y), row->marker);
}

void ul_draw_forest(const json_t *result, ul_canvas *canvas) {
    const ul_pen interval = ul_line_pen(UL_BLUE, 1.2, 0.0, 0.0);
    forest_row rows[MOST_ROWS];
    const size_t count = list_rows(result, rows);
    const bool uncorrected = count > 0 && rows[count - 1].marker.fill == UL_RED;
    bool any_robust = false, any_wald = false;
    for (size_t i = 0; i < count; i++) {
        any_robust = any_robust || has_robust_set(rows[i].effect);
        any_wald = any_wald || (!has_robust_set(rows[i].effect) &&
                                isfinite(ul_number_at(rows[i].effect, "conf_low")));
    }
    ul_plot plot;
    ul_plot_begin(&plot, canvas, "The effect by each estimator", ROW_HEIGHT * (double)count,
                  1U + any_robust + any_wald + uncorrected);
    plot.frame.left = NAME_WIDTH;
    set_range(&plot, result, rows, count);
    ul_plot_add(&plot, 0.0, 0.0);
    ul_plot_add(&plot, 0.0, (double)count);
    ul_plot_draw(&plot, ul_line_pen(UL_GREY, 0.6, 3.0, 2.0));
    for (size_t i = 0; i < count; i++)
        draw_row(&plot, &rows[i], (double)i + 0.5, interval);

    const ul_digits level = ul_percent(ul_number_at(result, "level"));
    const ul_label title = ul_label_of("Effect of %s on %s%s",
                                       ul_short_name(ul_text_at(result, "treatment/name"), 16).text,
                                       ul_short_name(ul_text_at(result, "outcome/name"), 16).text,
                                       ul_find(result, "modifiers/0") ? ", modifiers at 0" : "");
    ul_plot_axes(&plot, title.text, NULL);
    ul_legend_marker(&plot, HEADLINE, "Headline estimate");
    if (any_wald)
        ul_legend_line(&plot, interval, ul_label_of("%s interval", level.text).text);
    if (any_robust)
        ul_legend_line(&plot, ROBUST_PEN,
                       ul_label_of("%s set, robust to a weak instrument", level.text).text);
    if (uncorrected)
        ul_legend_marker(&plot, UNCORRECTED, "With no correction");
}
