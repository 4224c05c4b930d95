// Where a Fredholm equation is solved, and how a row finds its panel in its batch's table.
#pragma once

#include "kernels/cuda/device.cuh"

// The system of a wave's site, if the wave is one of rows.
UL_DEVICE size_t ul_system_of_site(const ul_launch &launch, size_t site) {
    const size_t number = launch.wave.first + site;
    return launch.wave.kind == UL_AT_UNSERVED_ROWS ? launch.table.unserved[number] : number;
}

UL_DEVICE const ul_device_panel &ul_panel_of_site(const ul_launch &launch, size_t site) {
    return launch.table.panels[(launch.wave.first + site) / launch.table.sites];
}

UL_DEVICE const ul_row_model *ul_model_of_site(const ul_launch &launch, size_t site) {
    return &launch
                .problems[launch.wave.kind == UL_AT_PANEL_SITES
                              ? ul_panel_of_site(launch, site).problem
                              : ul_system_of_site(launch, site) / launch.piece.rows]
                .model;
}

UL_DEVICE ul_row ul_row_of_site(const ul_launch &launch, size_t site) {
    if (launch.wave.kind != UL_AT_PANEL_SITES)
        return ul_device_row(launch, ul_system_of_site(launch, site)).values();
    ul_row row = {};
    ul_put_site(ul_model_of_site(launch, site), &ul_panel_of_site(launch, site).box,
                static_cast<int>((launch.wave.first + site) % launch.table.sites), 0, &row);
    return row;
}

// A key packs the problem, the depth and two places on the lattice.
constexpr int UL_PLACE_BITS = 25, UL_DEPTH_BITS = 3;

// 0 for a point that is off the lattice, or NaN.
UL_DEVICE unsigned long long ul_panel_key(const ul_row_model *model, size_t problem,
                                          const double at[2], int depth) {
    constexpr double middle = 1 << (UL_PLACE_BITS - 1);
    unsigned long long key = (problem + 1) << UL_DEPTH_BITS | static_cast<unsigned>(depth);
    UL_EACH (c, 2) {
        const double place =
            ul_is_curved(model, c) ? floor(at[c] / ul_panel_width(model, c, depth)) : 0.0;
        if (!(fabs(place) < middle))
            return 0;
        key = key << UL_PLACE_BITS | static_cast<unsigned>(place + middle);
    }
    return key;
}

// The slot that holds a key, or the empty one where it would go. Null if the table is full.
UL_DEVICE ul_panel_slot *ul_slot_for(const ul_panel_table &table, unsigned long long key) {
    const auto hash = static_cast<unsigned>(key * 0x9E3779B97F4A7C15ULL >> 40U);
    for (unsigned probe = 0; probe < table.slot_count; probe++) {
        ul_panel_slot *slot = &table.slots[(hash + probe) % table.slot_count];
        // Another thread may have just taken it.
        const unsigned long long held = *static_cast<volatile unsigned long long *>(&slot->key);
        if (held == key || held == 0)
            return slot;
    }
    return nullptr;
}

// A row's way down through the panels that failed. It ends at one that passed; or at a key that has
// no fitted panel yet; or with neither, if the row must be solved by itself.
struct ul_panel_search {
    const ul_panel *panel = nullptr;
    unsigned long long missing = 0;
    int depth = 0;
    double at[2];

    __device__ ul_panel_search(const ul_launch &launch, size_t system, const ul_row &row) {
        const size_t problem = system / launch.piece.rows;
        const ul_row_model *model = &launch.problems[problem].model;
        ul_panel_coordinates(model, &row, at);
        for (depth = ul_first_panel(model, at); depth <= ul_deepest_panel(model); depth++) {
            const unsigned long long key = ul_panel_key(model, launch.first + problem, at, depth);
            const ul_panel_slot *slot = key ? ul_slot_for(launch.table, key) : nullptr;
            const int number = slot && slot->key == key ? slot->panel : 0;
            if (number == 0 || number > static_cast<int>(launch.table.fitted)) {
                missing = key;
                return;
            }
            if (launch.table.panels[number - 1].box.coefficients) {
                panel = &launch.table.panels[number - 1].box;
                return;
            }
        }
    }
};
