/* The two files of a two-sample study, by each row's fitted chance of being in the primary one. */
#include "host/report/figures/figures.h"
#include "host/report/figures/plot.h"

static const struct {
    const char *key, *total;
} FILES[] = {{"primary", "diagnostics/n_primary"}, {"auxiliary", "diagnostics/n_auxiliary"}};

static double percent_in(const json_t *result, const json_t *bin, size_t file) {
    return 100.0 * ul_number_at(bin, FILES[file].key) / ul_number_at(result, FILES[file].total);
}

static void draw_histogram(ul_plot *plot, const json_t *result, size_t file, ul_pen pen) {
    ul_plot_add(plot, plot->low.x, 0.0);
    UL_EACH_AT (bin, result, "overlap") {
        ul_plot_add(plot, ul_number_at(bin, "low"), percent_in(result, bin, file));
        ul_plot_add(plot, ul_number_at(bin, "high"), percent_in(result, bin, file));
    }
    ul_plot_add(plot, plot->high.x, 0.0);
    ul_plot_draw(plot, pen);
}

void ul_draw_overlap(const json_t *result, ul_canvas *canvas) {
    const ul_pen outline = ul_line_pen(UL_RED, 1.4, 0.0, 0.0);
    ul_plot plot;
    ul_plot_begin(&plot, canvas, "The overlap of the two files", 170.0, 2);
    plot.high = (ul_xy){1.0, 1.0};
    UL_EACH_AT (bin, ul_find(result, "overlap"), "") {
        plot.low.x = ul_number_at(result, "overlap/0/low");
        plot.high.x = ul_number_at(bin, "high");
        plot.high.y =
            fmax(plot.high.y, 1.08 * fmax(percent_in(result, bin, 0), percent_in(result, bin, 1)));
    }
    if (ul_find(result, "overlap")) {
        draw_histogram(&plot, result, 0, (ul_pen){UL_BLUE, UL_PALE, 0.6, 0.0, 0.0});
        draw_histogram(&plot, result, 1, outline);
    } else {
        ul_plot_label(&plot, ul_to_page(&plot, 0.5, 0.5), "The sample model could not be fitted",
                      UL_BLACK, UL_NO_COLOUR);
    }
    ul_plot_axes(&plot, "Fitted chance of being in the primary file", "Percent of the file's rows");
    ul_legend_area(&plot, UL_PALE, "Primary file, with the outcome");
    ul_legend_line(&plot, outline, "Auxiliary file, with the treatment");
}
