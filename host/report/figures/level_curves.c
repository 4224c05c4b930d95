#include "host/report/figures/level_curves.h"

#include <gsl/gsl_sort.h>

static size_t keep_distinct(double *values, size_t count) {
    size_t kept = 0;
    gsl_sort(values, 1, count);
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || values[i] != values[kept - 1])
            values[kept++] = values[i];
    return kept;
}

static size_t place_among(const double *values, size_t count, double value) {
    size_t low = 0;
    for (size_t high = count; high - low > 1;)
        *(values[(low + high) / 2] <= value ? &low : &high) = (low + high) / 2;
    return low;
}

ul_plane ul_plane_of(ul_arena *arena, const json_t *points, ul_xy unit) {
    const size_t count = json_array_size(points);
    double *x = ul_allocate(arena, count, sizeof *x), *y = ul_allocate(arena, count, sizeof *y);
    const json_t **cells = ul_allocate(arena, count, sizeof(json_t *));
    if (!x || !y || !cells)
        return (ul_plane){0};
    for (size_t i = 0; i < count; i++) {
        x[i] = ul_number_at(json_array_get(points, i), "c_gamma") / unit.x;
        y[i] = ul_number_at(json_array_get(points, i), "c_delta") / unit.y;
    }
    const ul_plane plane = {keep_distinct(x, count), keep_distinct(y, count), x, y, cells};
    if (plane.columns * plane.rows > count)
        return (ul_plane){0};
    size_t filled = 0;
    UL_EACH_AT (point, points, "") {
        const size_t cell =
            place_among(x, plane.columns, ul_number_at(point, "c_gamma") / unit.x) * plane.rows +
            place_among(y, plane.rows, ul_number_at(point, "c_delta") / unit.y);
        if (cells[cell] ||
            !json_equal(ul_at(point, "c_interaction"), ul_at(points, "0/c_interaction")))
            continue;
        cells[cell] = point;
        filled++;
    }
    return filled == plane.columns * plane.rows ? plane : (ul_plane){0};
}

typedef struct {
    ul_xy at;
    double height;
} corner;

/* Around the square whose lower left corner is given, with the first again at the end. */
static void list_corners(const ul_plane *plane, size_t i, size_t j, const char *key,
                         corner corners[5]) {
    for (size_t k = 0; k < 5; k++) {
        const size_t across = i + (k == 1 || k == 2), up = j + (k == 2 || k == 3);
        corners[k] = (corner){{plane->x[across], plane->y[up]},
                              ul_number_at(plane->points[across * plane->rows + up], key)};
    }
}

/* It is the same from both squares that share the edge, to the last bit. */
static ul_xy crossing(corner a, corner b, double level) {
    const corner low = a.height < b.height ? a : b, high = a.height < b.height ? b : a;
    const double share = (level - low.height) / (high.height - low.height);
    return (ul_xy){low.at.x + share * (high.at.x - low.at.x),
                   low.at.y + share * (high.at.y - low.at.y)};
}

/* Each segment has the higher ground on its left, so one ends where the next starts. */
static void list_segments(const corner corners[5], double level, ul_text *segments) {
    for (size_t k = 0; k < 4; k++) {
        if (!(corners[k].height > level && corners[k + 1].height <= level))
            continue;
        size_t next = (k + 1) % 4;
        while (corners[next + 1].height <= level)
            next = (next + 1) % 4;
        const ul_xy ends[] = {crossing(corners[k], corners[k + 1], level),
                              crossing(corners[next], corners[next + 1], level)};
        ul_append(segments, (const char *)ends, sizeof ends);
    }
}

/* The first unused segment whose start (0) or end (1) is at a point; or `count`. */
static size_t segment_at(const ul_xy *ends, size_t count, size_t end, ul_xy point) {
    size_t s = 0;
    while (s < count && !(ends[2 * s + end].x == point.x && ends[2 * s + end].y == point.y))
        s++;
    return s;
}

/* Joined up, since a dash starts anew with each piece. Open curves go first, from their starts. */
static void add_chains(ul_plot *plot, ul_xy *ends, size_t count) {
    for (int loops = 0; loops < 2; loops++) {
        for (size_t first = 0; first < count; first++) {
            if (isnan(ends[2 * first].x) ||
                (!loops && segment_at(ends, count, 1, ends[2 * first]) < count))
                continue;
            ul_plot_add(plot, NAN, NAN);
            ul_plot_add(plot, ends[2 * first].x, ends[2 * first].y);
            for (size_t s = first; s < count;) {
                const ul_xy end = ends[2 * s + 1];
                ul_plot_add(plot, end.x, end.y);
                ends[2 * s].x = ends[2 * s + 1].x = NAN;
                s = segment_at(ends, count, 0, end);
            }
        }
    }
}

bool ul_add_level_curve(ul_plot *plot, const ul_plane *plane, const char *key, double level) {
    UL_TEXT(segments);
    for (size_t i = 0; i + 1 < plane->columns; i++) {
        for (size_t j = 0; j + 1 < plane->rows; j++) {
            corner corners[5];
            list_corners(plane, i, j, key, corners);
            if (!isnan(corners[0].height + corners[1].height + corners[2].height +
                       corners[3].height))
                list_segments(corners, level, &segments);
        }
    }
    plot->ctx->out_of_memory |= segments.failed;
    add_chains(plot, (ul_xy *)segments.data, segments.length / (2 * sizeof(ul_xy)));
    return segments.length > 0;
}

bool ul_add_lost_region(ul_plot *plot, const ul_plane *plane) {
    for (size_t i = 0; i + 1 < plane->columns; i++) {
        for (size_t j = 0; j + 1 < plane->rows; j++) {
            corner around[5];
            const size_t before = plot->path.length;
            list_corners(plane, i, j, "estimate", around);
            for (const corner *own = around; own < around + 4; own++) {
                if (isnan(own->height))
                    ul_plot_add(plot, own->at.x, own->at.y);
                if (!isnan(own->height) != !isnan(own[1].height))
                    ul_plot_add(plot, 0.5 * (own->at.x + own[1].at.x),
                                0.5 * (own->at.y + own[1].at.y));
            }
            if (plot->path.length > before)
                ul_plot_add(plot, NAN, NAN);
        }
    }
    return plot->path.length > 0;
}
