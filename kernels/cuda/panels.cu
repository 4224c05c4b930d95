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
        table.counts->unserved = 1;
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

UL_KERNEL void list_unserved(ul_launch launch) {
    const size_t system = ul_thread_number();
    if (system < ul_system_count(launch) &&
        !ul_panel_search(launch, system, ul_device_row(launch, system).values()).panel)
        launch.table.unserved[atomicAdd(&launch.table.counts->unserved, 1U)] =
            static_cast<unsigned>(system);
}

// On each thread's stack this would make the driver reserve hundreds of megabytes.
struct panel_fitting {
    ul_cosine_transform along[2];
    ul_series checks[UL_PANEL_CHECKS];
    double bases[UL_PANEL_CHECKS][UL_MOST_TERMS];
};

// A block for each new panel, whose threads take an entry of the correction each.
UL_KERNEL void fit_panels(ul_launch launch) {
    const size_t number = launch.table.fitted + blockIdx.x;
    ul_panel *panel = &launch.table.panels[number].box;
    const ul_row_model *model = &launch.problems[launch.table.panels[number].problem].model;
    const int size = ul_correction_size(launch.shape, launch.points), terms = ul_panel_terms(model),
              thread = static_cast<int>(threadIdx.x), threads = static_cast<int>(blockDim.x);
    double *values = store_of(launch, number);
    panel_fitting &shared = *reinterpret_cast<panel_fitting *>(ul_shared_memory);
    for (int c = thread; c < 2; c += threads)
        ul_plan_transform(panel->nodes[c], &shared.along[c]);
    for (int k = thread; k < UL_PANEL_CHECKS; k += threads) {
        const double at[2] = {ul_site_coordinate(panel, terms + k, 0),
                              ul_site_coordinate(panel, terms + k, 1)};
        shared.checks[k] = ul_series_at(panel, values, size, at, shared.bases[k]);
    }
    __syncthreads(); // The fitting is planned.
    for (int entry = thread; entry < size; entry += threads) {
        ul_fit_series(shared.along, values + entry, size, 1);
        for (int k = 0; k < UL_PANEL_CHECKS; k++) {
            double sum = 0.0;
            ul_sum_series(&shared.checks[k], entry, 1, 1, &sum);
            if (!ul_passes_check(model, entry, sum, values[(terms + k) * size + entry]))
                panel->coefficients = nullptr;
        }
    }
}

cudaError_t ul_launch_panel_requests(ul_queue queue, const ul_launch *launch) {
    return ul_launch_threads(request_panels, queue, ul_system_count(*launch), *launch);
}

cudaError_t ul_launch_unserved_list(ul_queue queue, const ul_launch *launch) {
    return ul_launch_threads(list_unserved, queue, ul_system_count(*launch), *launch);
}

cudaError_t ul_launch_panel_fits(ul_queue queue, const ul_launch *launch, size_t count) {
    return ul_launch_blocks(fit_panels, queue, count, sizeof(panel_fitting), *launch);
}
