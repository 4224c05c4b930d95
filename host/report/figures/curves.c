#include "host/report/figures/curves.h"

#include "host/core/rounding.h"
#include "host/report/figures/figures.h"

static double value_at(const ul_path *path, size_t index, const char *key) {
    return ul_number_at(ul_find(json_array_get(path->points, index), key), "");
}

static void add_point(ul_plot *plot, const ul_path *path, size_t index, const char *key) {
    ul_plot_add(plot, value_at(path, index, path->key),
                ul_plotted(path->scale, value_at(path, index, key)));
}

bool ul_add_curve(ul_plot *plot, const ul_path *path, const char *key) {
    const size_t count = json_array_size(path->points);
    bool has_any = false;
    for (size_t i = 0; i < count; i++)
        has_any = has_any || !isnan(value_at(path, i, key));
    for (size_t i = 0; has_any && i < count; i++)
        add_point(plot, path, i, key);
    return has_any;
}

/* Past the last of a run of points that have, or that all lack, a value. */
static size_t end_of_run(const ul_path *path, size_t start, const char *key) {
    size_t end = start;
    while (end < json_array_size(path->points) &&
           !isnan(value_at(path, end, key)) == !isnan(value_at(path, start, key)))
        end++;
    return end;
}

static bool add_band(ul_plot *plot, const ul_path *path) {
    for (size_t start = 0, end = 0; start < json_array_size(path->points); start = end) {
        end = end_of_run(path, start, "band_low");
        if (isnan(value_at(path, start, "band_low")))
            continue;
        for (size_t i = start; i < end; i++)
            add_point(plot, path, i, "band_high");
        for (size_t i = end; i-- > start;)
            add_point(plot, path, i, "band_low");
        ul_plot_add(plot, NAN, NAN);
    }
    return plot->path.length > 0;
}

/* From the last point that has an estimate to the next, or to the edge. */
static bool add_gaps(ul_plot *plot, const ul_path *path) {
    const size_t count = json_array_size(path->points);
    for (size_t start = 0, end = 0; start < count; start = end) {
        end = end_of_run(path, start, "estimate");
        if (!isnan(value_at(path, start, "estimate")))
            continue;
        const double left = start > 0 ? value_at(path, start - 1, path->key) : plot->low.x,
                     right = end < count ? value_at(path, end, path->key) : plot->high.x;
        for (int k = 0; k < 4; k++)
            ul_plot_add(plot, k < 2 ? left : right, k == 1 || k == 2 ? plot->high.y : plot->low.y);
        ul_plot_add(plot, NAN, NAN);
    }
    return plot->path.length > 0;
}

void ul_draw_bands(ul_plot *plot, const ul_path *path, double level, double null,
                   const char *whose) {
    if (add_gaps(plot, path)) {
        ul_plot_area(plot, UL_MIST);
        ul_plot_legend(plot, UL_LOST_ROOT);
    }
    if (add_band(plot, path)) {
        ul_plot_area(plot, UL_PALE);
        ul_plot_legend(
            plot, ul_label_of("%s%s band, for all strengths at once", whose, ul_percent(level).text)
                      .text);
    }
    /* With most replicates failed somewhere there is no band, but each point has its interval. */
    const bool has_band = ul_add_curve(plot, path, "boot_band_low");
    if (has_band || ul_add_curve(plot, path, "boot_conf_low")) {
        ul_plot_add(plot, NAN, NAN);
        ul_add_curve(plot, path, has_band ? "boot_band_high" : "boot_conf_high");
        ul_plot_line(plot, UL_THIN_STROKE(UL_RESAMPLED), NULL);
        ul_plot_legend(plot, ul_label_of("%s%s %s, by the bootstrap", whose, ul_percent(level).text,
                                         has_band ? "band" : "intervals")
                                 .text);
    }
    ul_plot_add(plot, plot->low.x, ul_plotted(path->scale, null));
    ul_plot_add(plot, plot->high.x, ul_plotted(path->scale, null));
    ul_plot_line(plot, UL_GUIDE_STROKE, NULL);
}
