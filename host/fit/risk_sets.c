#include "host/fit/risk_sets.h"

typedef struct {
    uint64_t key;
    uint32_t row;
} keyed_row;

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };

/* A stable radix sort, whose time is linear in the rows. The result is in rows[0]. */
static void sort_by_key(keyed_row *rows[2], size_t count) {
    uint64_t varying = 0;
    for (size_t i = 0; i < count; i++)
        varying |= rows[0][i].key ^ rows[0]->key;
    for (int shift = 0; shift < 64; shift += DIGIT_BITS) {
        if ((varying >> shift) % DIGITS == 0)
            continue;
        keyed_row *const from = rows[0], *const to = rows[1];
        uint32_t next[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++)
            next[(from[i].key >> shift) % DIGITS + 1]++;
        for (int digit = 0; digit < DIGITS; digit++)
            next[digit + 1] += next[digit];
        for (size_t i = 0; i < count; i++)
            to[next[(from[i].key >> shift) % DIGITS]++] = from[i];
        rows[0] = to;
        rows[1] = from;
    }
}

static uint64_t latest_first(double time) {
    const double plain = time + 0.0;
    uint64_t bits = 0;
    memcpy(&bits, &plain, sizeof bits);
    return bits >> 63 ? bits : ~bits << 1 >> 1;
}

/* By stratum, then by time, then with the events last. */
static unlurk_status order_rows(unlurk_context *ctx, ul_arena *arena, const ul_times *times,
                                const double *by, uint32_t **order) {
    UL_SCRATCH(scratch);
    keyed_row *rows[2] = {NULL};
    UL_NEW(ctx, &scratch, rows[0], times->rows);
    UL_NEW(ctx, &scratch, rows[1], times->rows);
    UL_NEW(ctx, arena, *order, times->rows);
    for (uint32_t i = 0, front = 0, back = (uint32_t)times->rows; i < times->rows; i++)
        rows[0][times->event[i] > 0.0 ? --back : front++] = (keyed_row){latest_first(by[i]), i};
    sort_by_key(rows, times->rows);
    for (size_t i = 0; times->stratum && i < times->rows; i++)
        rows[0][i].key = times->stratum[rows[0][i].row];
    if (times->stratum)
        sort_by_key(rows, times->rows);
    for (size_t i = 0; i < times->rows; i++)
        (*order)[i] = rows[0][i].row;
    return UNLURK_OK;
}

static bool share_stratum(const ul_times *times, uint32_t a, uint32_t b) {
    return !times->stratum || times->stratum[a] == times->stratum[b];
}

/* Orders the exits, with times that differ by rounding alone made equal. */
static unlurk_status order_exits(unlurk_context *ctx, ul_arena *arena, ul_times *times,
                                 double *tied, uint32_t **order) {
    bool has_changed = false;
    UL_TRY(order_rows(ctx, arena, times, times->time, order));
    for (size_t i = 0; i < times->rows; i++) {
        const uint32_t row = (*order)[i], last = (*order)[i - (i > 0)];
        const bool is_tied =
            i > 0 && share_stratum(times, last, row) && !ul_is_before(times->time[row], tied[last]);
        tied[row] = is_tied ? tied[last] : times->time[row];
        has_changed |= tied[row] != times->time[row];
    }
    times->time = tied;
    return has_changed ? order_rows(ctx, arena, times, tied, order) : UNLURK_OK;
}

unlurk_status ul_order_times(unlurk_context *ctx, ul_arena *arena, ul_times times,
                             ul_survival *survival) {
    *survival = (ul_survival){0};
    UL_TEMPORARY(ctx, tied, times.rows, double);
    UL_TRY(order_exits(ctx, arena, &times, tied, &survival->exits));
    if (times.entry)
        UL_TRY(order_rows(ctx, arena, &times, times.entry, &survival->entries));
    UL_NEW(ctx, arena, survival->times, times.rows);
    const uint32_t *exits = survival->exits, *entries = survival->entries;
    ul_event_time now = {0};
    for (uint32_t i = 0; i < times.rows; i++) {
        const uint32_t row = exits[i];
        if (i > 0 && !share_stratum(&times, exits[i - 1], row))
            now.stratum_start = now.left = i;
        now.events += times.event[row] > 0.0;
        if (now.events == 0 || (i + 1 < times.rows && times.time[exits[i + 1]] == times.time[row] &&
                                share_stratum(&times, exits[i + 1], row)))
            continue;
        while (times.entry && now.left < i &&
               !ul_is_before(times.entry[entries[now.left]], times.time[row]))
            now.left++;
        now.joined = i + 1;
        survival->times[survival->time_count++] = now;
        survival->events += now.events;
        now.events = 0;
    }
    return UNLURK_OK;
}
