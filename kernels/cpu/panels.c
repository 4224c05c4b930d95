/* A thread's panels of kernels/panel.h, each built when a row first needs it.
 *
 * See "A row's score" in docs/method.md. */
#include "kernels/cpu/lanewise.h"

#include <stdlib.h>

static const size_t CACHE_BYTES = (size_t)64 << 20;

static void empty_cache(ul_general_work *work) {
    for (size_t i = 0; i < work->panel_count; i++)
        free(work->panels[i].coefficients);
    work->panel_count = work->panel_bytes = 0;
}

void ul_forget_panels(ul_general_work *work) {
    empty_cache(work);
    work->histogram.is_taken = false;
}

/* The sums stay in registers until they are whole. */
UL_INLINE void sum_entries(const ul_series *series, int first, int width, ul_real *correction) {
    ul_real sums[8];
    ul_sum_series(series, first, 1, width, sums);
    UL_EACH (w, width)
        correction[first + w] = sums[w];
}

void ul_interpolate(const ul_panel *panel, const ul_real at[2], int size, ul_real *correction) {
    ul_real basis[UL_MOST_TERMS];
    const ul_series series = ul_series_at(panel, panel->coefficients, size, at, basis);
    int entry = 0;
    for (; entry + 8 <= size; entry += 8)
        sum_entries(&series, entry, 8, correction);
    for (; entry + 4 <= size; entry += 4)
        sum_entries(&series, entry, 4, correction);
    for (; entry < size; entry++)
        sum_entries(&series, entry, 1, correction);
}

static void solve_sites(const ul_row_model *model, ul_shape shape, const ul_panel *panel,
                        ul_general_work *work) {
    const int size = ul_correction_size(shape, model->points), sites = ul_panel_sites(model);
    for (int first = 0; first < sites; first += UL_LANES) {
        ul_row row = {0};
        for (int lane = 0; lane < UL_LANES; lane++)
            ul_put_site(model, panel, first + lane < sites ? first + lane : first, lane, &row);
        ul_solve_rows(model, shape, &row, work);
        for (int lane = 0; lane < UL_LANES && first + lane < sites; lane++)
            for (int entry = 0; entry < size; entry++)
                panel->coefficients[(ptrdiff_t)(first + lane) * size + entry] =
                    UL_LANE(work->correction[entry], lane);
    }
}

static bool passes_checks(const ul_row_model *model, const ul_panel *panel, int size,
                          ul_real *scratch) {
    for (int site = ul_panel_terms(model); site < ul_panel_sites(model); site++) {
        const ul_real at[2] = {ul_splat(ul_site_coordinate(panel, site, 0)),
                               ul_splat(ul_site_coordinate(panel, site, 1))};
        const double *exact = panel->coefficients + (ptrdiff_t)site * size;
        ul_interpolate(panel, at, size, scratch);
        for (int entry = 0; entry < size; entry++)
            if (!ul_passes_check(model, entry, UL_LANE(scratch[entry], 0), exact[entry]))
                return false;
    }
    return true;
}

/* Without memory the panel has no coefficients, and its rows are solved one by one. */
static void fit_panel(const ul_row_model *model, ul_shape shape, ul_panel *panel,
                      ul_general_work *work) {
    const int size = ul_correction_size(shape, model->points);
    const size_t doubles = (size_t)ul_panel_sites(model) * (size_t)size;
    panel->coefficients = calloc(doubles, sizeof(double));
    if (!panel->coefficients)
        return;
    solve_sites(model, shape, panel, work);
    ul_cosine_transform along[2];
    UL_EACH (c, 2)
        ul_plan_transform(panel->nodes[c], &along[c]);
    ul_fit_series(along, panel->coefficients, size, size);
    if (passes_checks(model, panel, size, work->correction)) {
        work->panel_bytes += doubles * sizeof(double);
    } else {
        free(panel->coefficients);
        panel->coefficients = NULL;
    }
}

static bool is_sparse(const ul_row_model *model, const ul_panel *box,
                      const ul_histogram *histogram) {
    return histogram->is_taken && ul_rows_in(histogram, box) < ul_panel_sites(model);
}

static const ul_panel *cached_panel(const ul_row_model *model, ul_shape shape, const ul_panel *box,
                                    ul_general_work *work) {
    for (const ul_panel *panel = work->panels; panel < work->panels + work->panel_count; panel++)
        if (panel->depth == box->depth && panel->low[0] == box->low[0] &&
            panel->low[1] == box->low[1])
            return panel;
    if (work->panel_count == UL_MAX_PANELS || work->panel_bytes > CACHE_BYTES)
        empty_cache(work);
    ul_panel *panel = &work->panels[work->panel_count++];
    *panel = *box;
    if (!is_sparse(model, box, &work->histogram))
        fit_panel(model, shape, panel, work);
    return panel;
}

const ul_panel *ul_find_panel(const ul_row_model *model, ul_shape shape, const double at[2],
                              ul_general_work *work) {
    for (int depth = ul_first_panel(model, at);; depth++) {
        const ul_panel box = ul_panel_around(model, at, depth);
        const ul_panel *panel = cached_panel(model, shape, &box, work);
        if (panel->coefficients || depth == ul_deepest_panel(model) ||
            is_sparse(model, &box, &work->histogram))
            return panel;
    }
}
