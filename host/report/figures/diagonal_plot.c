/* The effect as a hidden confounder grows equally strong on the treatment and the outcome. */
#include "host/core/rounding.h"
#include "host/report/figures/figures.h"
#include "host/report/figures/plot.h"
#include "host/report/figures/scale.h"

#include <ctype.h>

static const ul_marker MARKERS[] = {{UL_DOT, UL_BLACK}, {UL_SQUARE, UL_WHITE}};

typedef struct {
    ul_plot plot;
    const json_t *result;
    const json_t *lead;        /* the worst case, or the whole result */
    const json_t *worst, *law; /* their points, or NULL if they are not shown */
    const json_t *tipping;     /* what is marked */
    const char *effect;
    double factor, sign; /* that the effect is multiplied by; and that of the estimate */
} diagonal_plot;

static void draw_curve(diagonal_plot *self, const json_t *points, const char *key, ul_pen pen,
                       const char *owner, const char *name) {
    self->plot.canvas->clip(self->plot.canvas, &self->plot.frame);
    UL_EACH_AT (point, points, "")
        ul_plot_add(&self->plot, ul_number_at(point, "strength"),
                    self->factor * ul_number_at(point, key));
    ul_plot_draw(&self->plot, pen);
    self->plot.canvas->clip(self->plot.canvas, NULL);
    ul_legend_line(&self->plot, pen, ul_label_of("%s: %s", owner, name).text);
}

/* The points of a ray that have a root come first. */
static size_t count_solved(const json_t *points) {
    size_t count = 0;
    while (isfinite(ul_number_at(json_array_get(points, count), "estimate")))
        count++;
    return count;
}

static bool is_lost(const diagonal_plot *self) {
    return count_solved(self->law) > 0 && count_solved(self->law) < json_array_size(self->law);
}

static void draw_band(diagonal_plot *self) {
    ul_plot *plot = &self->plot;
    const size_t solved = count_solved(self->law);
    plot->canvas->clip(plot->canvas, &plot->frame);
    for (size_t i = 0; i < 2 * solved; i++) {
        const json_t *point = json_array_get(self->law, i < solved ? i : 2 * solved - 1 - i);
        ul_plot_add(plot, ul_number_at(point, "strength"),
                    ul_number_at(point, i < solved ? "band_high" : "band_low"));
    }
    ul_plot_draw(plot, ul_fill_pen(UL_PALE));
    if (is_lost(self)) {
        const double last =
            ul_to_page(plot, ul_number_at(json_array_get(self->law, solved - 1), "strength"), 0.0)
                .x;
        ul_plot_hatch(plot, (ul_box){last, plot->frame.top, plot->frame.right, plot->frame.bottom});
    }
    plot->canvas->clip(plot->canvas, NULL);
}

/* A band flares without bound near a fold, and the worst case plunges. So on each side of the
 * ordinary interval the range goes only so far. */
static void set_ranges(diagonal_plot *self) {
    const double ends[] = {self->sign * ul_number_at(self->lead, "ordinary/conf_low"),
                           self->sign * ul_number_at(self->lead, "ordinary/conf_high")};
    const double top = fmax(ends[0], ends[1]), bottom = fmin(0.0, fmin(ends[0], ends[1]));
    double least = bottom, greatest = top;
    UL_EACH_AT (point, self->worst, "")
        least = fmin(least, self->sign * ul_number_at(point, self->sign > 0.0 ? "bound_conf_low"
                                                                              : "bound_conf_high"));
    UL_EACH_AT (point, self->law, "") {
        const double low = self->sign * ul_number_at(point, "band_low"),
                     high = self->sign * ul_number_at(point, "band_high");
        least = fmin(least, fmin(low, high));
        greatest = fmax(greatest, fmax(low, high));
    }
    least = fmax(least, bottom - 0.7 * (top - bottom));
    greatest = fmin(greatest, top + 0.5 * (top - bottom));
    const double margin = 0.06 * (greatest - least), scale = self->sign * self->factor;
    self->plot.low.y = fmin(scale * (least - margin), scale * (greatest + margin));
    self->plot.high = (ul_xy){ul_number_at(self->lead, "extent"),
                              fmax(scale * (least - margin), scale * (greatest + margin))};
}

static void draw_law(diagonal_plot *self) {
    const char *name = ul_law_name(self->result);
    draw_curve(self, self->law, "estimate", ul_line_pen(UL_BLUE, 1.2, 0.0, 0.0), name, "estimate");
    const ul_digits level = ul_percent(ul_number_at(self->result, "level"));
    ul_legend_area(&self->plot, UL_PALE, ul_label_of("%s: %s band", name, level.text).text);
    draw_curve(self, ul_at(self->result, "parametric/points"), "estimate",
               ul_line_pen(UL_BLUE, 1.2, 1.2, 2.5), name, "parametric estimate");
    if (is_lost(self))
        ul_legend_area(&self->plot, UL_NO_COLOUR, ul_label_of("%s: no estimate", name).text);
}

static void draw_worst(diagonal_plot *self) {
    const ul_label limit =
        ul_label_of("%s limit", ul_percent(ul_number_at(self->result, "level")).text);
    draw_curve(self, self->worst, self->sign > 0.0 ? "bound_conf_low" : "bound_conf_high",
               ul_line_pen(UL_RED, 2.0, 0.0, 0.0), "Worst case", limit.text);
    draw_curve(self, self->worst, self->sign > 0.0 ? "bound_low" : "bound_high",
               ul_line_pen(UL_RED, 2.0, 5.0, 3.0), "Worst case", "estimate");
}

static double marked_strength(const diagonal_plot *self, size_t mark) {
    const double strength = ul_number_at(self->tipping, mark ? "zero" : "significance");
    return strength > 0.0 && strength <= ul_number_at(self->lead, "extent") ? strength : NAN;
}

static void draw(diagonal_plot *self, ul_canvas *canvas, bool is_log) {
    ul_plot *plot = &self->plot;
    size_t entries = self->law ? 3 + (size_t)is_lost(self) : 0;
    entries += self->worst ? 2U : 0U;
    for (size_t mark = 0; mark < UL_COUNT(MARKERS); mark++)
        entries += marked_strength(self, mark) > 0.0;
    ul_plot_begin(plot, canvas, "The effect as a hidden confounder grows stronger", 240.0, entries);
    plot->y_is_log = is_log;
    self->sign = ul_number_at(self->lead, "ordinary/estimate") < 0.0 ? -1.0 : 1.0;
    set_ranges(self);
    draw_band(self);
    ul_plot_add(plot, 0.0, 0.0);
    ul_plot_add(plot, plot->high.x, 0.0);
    ul_plot_draw(plot, ul_line_pen(UL_BLACK, 0.6, 0.0, 0.0));
    if (self->worst)
        draw_worst(self);
    if (self->law)
        draw_law(self);

    const ul_label title =
        ul_label_of("%c%s, %s", toupper((unsigned char)*self->effect), self->effect + 1,
                    ul_short_name(ul_text_at(self->result, "outcome/name"), 16).text);
    ul_plot_axes(plot, "Strength of the confounder, on treatment and outcome alike", title.text);
    for (size_t mark = 0; mark < UL_COUNT(MARKERS); mark++) {
        const double strength = marked_strength(self, mark);
        if (isnan(strength))
            continue;
        const ul_label label =
            ul_label_of("%s at strength %s", mark ? "No effect left" : "Not significant",
                        ul_brief(strength).text);
        ul_plot_marker(plot, ul_to_page(plot, strength, 0.0), MARKERS[mark]);
        ul_legend_marker(plot, MARKERS[mark], label.text);
    }
}

void ul_draw_diagonal(const json_t *result, ul_canvas *canvas) {
    const json_t *worst = ul_at(result, "worst_case");
    const ul_scale scale = ul_headline_scale(result);
    draw(&(diagonal_plot){.result = result,
                          .lead = worst,
                          .worst = ul_at(worst, "diagonal"),
                          .law = ul_law_compares(result) ? ul_at(result, "diagonal/points") : NULL,
                          .tipping = worst,
                          .effect = ul_scale_name(scale),
                          .factor = scale.in_points ? 100.0 : 1.0},
         canvas, scale.ratio);
}

void ul_draw_law_diagonal(const json_t *result, ul_canvas *canvas) {
    draw(&(diagonal_plot){.result = result,
                          .lead = result,
                          .law = ul_at(result, "diagonal/points"),
                          .tipping = ul_at(result, "tipping"),
                          .effect = ul_text_at(result, "effect"),
                          .factor = 1.0},
         canvas, false);
}
