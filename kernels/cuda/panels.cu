// The panels of kernels/panel.h: rows ask for those that they need, and once their sites are solved
// each is fitted and checked. The order of asking decides a panel's number, but none of its values.
//
//     c[i, j] = sum over nodes of a(u, v) T_i(u) T_j(v), scaled
//
// See "A row's score" in docs/method.md.
#include "kernels/cell.h"
#include "kernels/cuda/sites.cuh"

UL_DEVICE double *store_of(const ul_launch &launch, size_t panel) {
    return launch.table.store +
           panel * launch.table.sites * ul_correction_size(launch.shape, launch.points);
}

// True for the one thread that puts the key in the table.
UL_DEVICE bool claims(const ul_panel_table &table, unsigned long long key, ul_panel_slot **slot) {
    while ((*slot = ul_slot_for(table, key)) != nullptr && (*slot)->key != key) {
        const unsigned long long held = atomicCAS(&(*slot)->key, 0ULL, key);
        if (held == 0 || held == key)
            return held == 0;
    }
    return false;
}

UL_KERNEL void request_panels(ul_launch launch) {
    const size_t system = ul_thread_number();
    const ul_panel_table &table = launch.table;
    if (system >= ul_system_count(launch) || table.counts->panels > table.room)
        return;
    const ul_device_row row(launch, system);
    const ul_panel_search search(launch, system, row.values());
    ul_panel_slot *slot = nullptr;
    if (!search.panel && !search.missing)
        table.unserved[atomicAdd(&table.counts->unserved, 1U)] = static_cast<unsigned>(system);
    if (!search.missing || !claims(table, search.missing, &slot))
        return;
    const unsigned number = atomicAdd(&table.counts->panels, 1U);
    if (number >= table.room)
        return;
    table.panels[number] = {ul_panel_around(&row.problem.model, search.at, search.depth),
                            static_cast<int>(system / launch.piece.rows)};
    table.panels[number].box.coefficients = store_of(launch, number);
    slot->panel = static_cast<int>(number) + 1;
}

// A block for each new panel, whose threads take an entry of the correction each.
UL_KERNEL void fit_panels(ul_launch launch) {
    const size_t number = launch.table.fitted + blockIdx.x;
    ul_panel *panel = &launch.table.panels[number].box;
    const ul_row_model *model = &launch.problems[launch.table.panels[number].problem].model;
    const int size = ul_correction_size(launch.shape, launch.points);
    double *values = store_of(launch, number), basis[UL_MOST_TERMS];
    for (int entry = static_cast<int>(threadIdx.x); entry < size;
         entry += static_cast<int>(blockDim.x)) {
        ul_fit_series(panel, values + entry, size, 1);
        for (int site = ul_panel_terms(model); site < launch.table.sites; site++) {
            const double at[2] = {ul_site_coordinate(panel, site, 0),
                                  ul_site_coordinate(panel, site, 1)};
            const ul_series series = ul_series_at(panel, values, size, at, basis);
            double sum = 0.0;
            ul_sum_series(&series, entry, 1, 1, &sum);
            if (ul_passes_check(model, entry, sum, values[site * size + entry]))
                continue;
            panel->coefficients = nullptr;
            launch.table.counts->failures = 1;
        }
    }
}

cudaError_t ul_launch_panel_requests(ul_queue queue, const ul_launch *launch) {
    return ul_launch_threads(request_panels, queue, ul_system_count(*launch), *launch);
}

cudaError_t ul_launch_panel_fits(ul_queue queue, const ul_launch *launch, size_t count) {
    return ul_launch_blocks(fit_panels, queue, count, 0, *launch);
}
