/* The two files of a two-sample study, by each row's fitted chance of being in the primary one. */
#include "host/report/figures/axes.h"
#include "host/report/figures/figures.h"

static const struct {
    const char *key, *total;
} FILES[] = {{"primary", "diagnostics/n_primary"}, {"auxiliary", "diagnostics/n_auxiliary"}};

static double percent_in(const json_t *result, const json_t *bin, size_t file) {
    return 100.0 * ul_number_at(bin, FILES[file].key) / ul_number_at(result, FILES[file].total);
}

static void add_histogram(ul_plot *plot, const json_t *result, size_t file) {
    ul_plot_add(plot, plot->low.x, 0.0);
    UL_EACH_AT (bin, result, "overlap") {
        ul_plot_add(plot, ul_number_at(bin, "low"), percent_in(result, bin, file));
        ul_plot_add(plot, ul_number_at(bin, "high"), percent_in(result, bin, file));
    }
    ul_plot_add(plot, plot->high.x, 0.0);
}

static void describe(const json_t *result, ul_plot *plot) {
    const json_t *bins = ul_find(result, "overlap");
    ul_xy low = {0.0, 0.0}, high = {1.0, 1.0};
    UL_EACH_AT (bin, bins, "") {
        low.x = ul_number_at(bins, "0/low");
        high.x = ul_number_at(bin, "high");
        high.y = fmax(high.y, 1.08 * fmax(percent_in(result, bin, 0), percent_in(result, bin, 1)));
    }
    if (!(high.x > low.x))
        ul_pad_range(&low.x, &high.x);
    ul_plot_begin(plot,
                  bins ? "Do the two files hold like people?"
                       : "The files' overlap is unknown, since its model could not be fitted",
                  170.0, low, high);
    ul_number_axis(plot, "x", false, "Fitted chance of being in the primary file");
    ul_number_axis(plot, "y", false, "Per cent of the file's rows");
    if (!bins)
        return;
    add_histogram(plot, result, 0);
    ul_plot_area(plot, UL_PALE);
    ul_plot_legend(plot, "The primary file, with the outcome");
    add_histogram(plot, result, 1);
    ul_plot_line(plot, UL_THIN_STROKE(UL_ESTIMATE), NULL);
    ul_plot_legend(plot, "The auxiliary file, with the treatment");
}

const ul_figure ul_overlap_figure = {"overlap", describe, NULL};
