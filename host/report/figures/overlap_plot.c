/* Two groups of rows, by each row's fitted chance of being in the first. */
#include "host/report/figures/axes.h"
#include "host/report/figures/figures.h"

typedef struct {
    const char *heading, *chance, *share;
    const char *keys[2], *names[2];
} comparison;

static double percent_in(const json_t *bins, const json_t *bin, const char *key) {
    double total = 0.0;
    UL_EACH_AT (other, bins, "")
        total += ul_number_at(other, key);
    return 100.0 * ul_number_at(bin, key) / total;
}

static void add_histogram(ul_plot *plot, const json_t *bins, const char *key) {
    ul_plot_add(plot, plot->low.x, 0.0);
    UL_EACH_AT (bin, bins, "") {
        ul_plot_add(plot, ul_number_at(bin, "low"), percent_in(bins, bin, key));
        ul_plot_add(plot, ul_number_at(bin, "high"), percent_in(bins, bin, key));
    }
    ul_plot_add(plot, plot->high.x, 0.0);
}

static void describe(const json_t *bins, const comparison *of, ul_plot *plot) {
    ul_xy low = {0.0, 0.0}, high = {1.0, 1.0};
    UL_EACH_AT (bin, bins, "") {
        low.x = ul_number_at(bins, "0/low");
        high.x = ul_number_at(bin, "high");
        high.y = fmax(high.y, 1.08 * fmax(percent_in(bins, bin, of->keys[0]),
                                          percent_in(bins, bin, of->keys[1])));
    }
    if (!(high.x > low.x))
        ul_pad_range(&low.x, &high.x);
    ul_plot_begin(plot, of->heading, 170.0, low, high);
    ul_number_axis(plot, "x", false, of->chance);
    ul_number_axis(plot, "y", false, of->share);
    if (!bins)
        return;
    add_histogram(plot, bins, of->keys[0]);
    ul_plot_area(plot, UL_PALE);
    ul_plot_legend(plot, of->names[0]);
    add_histogram(plot, bins, of->keys[1]);
    ul_plot_line(plot, UL_THIN_STROKE(UL_ESTIMATE), NULL);
    ul_plot_legend(plot, of->names[1]);
}

static void describe_files(const json_t *result, ul_plot *plot) {
    const json_t *bins = ul_find(result, "overlap");
    const comparison files = {
        bins ? "Do the two files hold like people?"
             : "The files' overlap is unknown, since its model could not be fitted",
        "Fitted chance of being in the primary file",
        "Per cent of the file's rows",
        {"primary", "auxiliary"},
        {"The primary file, with the outcome", "The auxiliary file, with the treatment"}};
    describe(bins, &files, plot);
}

static void describe_arms(const json_t *result, ul_plot *plot) {
    const ul_label chance =
        ul_label_of("Propensity: the fitted chance of %s", ul_role_name(result, "treatment").text);
    const comparison arms = {"Before weighting, do the two arms hold like people?",
                             chance.text,
                             "Per cent of the arm",
                             {"treated", "untreated"},
                             {"The treated", "The untreated"}};
    describe(ul_at(result, "overlap"), &arms, plot);
}

static bool has_propensity(const json_t *result) {
    return ul_find(result, "overlap/0");
}

static bool weights_files(const json_t *result) {
    return !ul_text_at_is(result, "route", "regression");
}

const ul_figure ul_overlap_figure = {"overlap", describe_files, weights_files};
const ul_figure ul_propensity_figure = {"overlap", describe_arms, has_propensity};
