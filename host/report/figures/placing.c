/* A label tries the eight sides of its mark, or of places along its line. If none is free it tries
 * further off, with a leader. Marks choose first, since they have the fewest places. */
#include "host/report/figures/placing.h"

#include "host/report/figures/page.h"

enum { MOST_ANCHORS = 32, LEADER_COLOUR = 0x777777 };

/* A label keeps clear of all, and with no leader further from what it might be taken to name. */
static const double CLEARANCE = 2.0, FROM_A_LINE = 6.0, FROM_A_MARK = 12.0;

/* In a crowd a label may lie on a line, and its leader may cross a label; and then it is cut short.
 */
static const struct {
    double widest;
    bool minds_lines;
} ATTEMPTS[] = {{170.0, true}, {170.0, false}, {80.0, false}};
static const double REACHES[] = {0.0, 9.0, 16.0, 26.0, 40.0, 60.0, 85.0, 120.0, 170.0};

typedef struct {
    ul_xy from, to; /* the ends of a segment, or the corners of a box */
    size_t layer;
    enum { SEGMENT, MARK, LABEL } kind;
} obstacle;

typedef struct {
    unlurk_context *ctx;
    json_t *figure;
    ul_page page;
    ul_text obstacles;
} placer;

static ul_box grown(ul_box box, double by) {
    return (ul_box){box.left - by, box.top - by, box.right + by, box.bottom + by};
}

static ul_box box_of(const obstacle *one) {
    return (ul_box){fmin(one->from.x, one->to.x), fmin(one->from.y, one->to.y),
                    fmax(one->from.x, one->to.x), fmax(one->from.y, one->to.y)};
}

/* Liang and Barsky's test, which also cuts the segment to the box. */
static bool clip(ul_xy *from, ul_xy *to, ul_box box) {
    const ul_xy start = *from, step = {to->x - start.x, to->y - start.y};
    const double rates[] = {-step.x, step.x, -step.y, step.y},
                 room[] = {start.x - box.left, box.right - start.x, start.y - box.top,
                           box.bottom - start.y};
    double enters = 0.0, leaves = 1.0;
    for (size_t k = 0; k < UL_COUNT(rates); k++) {
        if (isnan(rates[k]) || (rates[k] == 0.0 && room[k] < 0.0))
            return false;
        if (rates[k] < 0.0)
            enters = fmax(enters, room[k] / rates[k]);
        else if (rates[k] > 0.0)
            leaves = fmin(leaves, room[k] / rates[k]);
    }
    *from = (ul_xy){start.x + enters * step.x, start.y + enters * step.y};
    *to = (ul_xy){start.x + leaves * step.x, start.y + leaves * step.y};
    return enters <= leaves;
}

static bool meets(obstacle one, ul_box box) {
    const ul_box own = box_of(&one);
    return own.left <= box.right && box.left <= own.right && own.top <= box.bottom &&
           box.top <= own.bottom && (one.kind != SEGMENT || clip(&one.from, &one.to, box));
}

static void add_obstacle(placer *self, obstacle one) {
    ul_append(&self->obstacles, (const char *)&one, sizeof one);
}

static const obstacle *first_obstacle(const placer *self) {
    return (const obstacle *)self->obstacles.data;
}

static size_t obstacle_count(const placer *self) {
    return self->obstacles.length / sizeof(obstacle);
}

static void list_obstacles(placer *self) {
    const double radius = 1.2 * UL_MARK_RADIUS;
    UL_EACH_AT (layer, self->figure, "layers") {
        ul_xy last = ul_layer_point(&self->page, layer, 0);
        if (ul_text_at_is(layer, "kind", "mark"))
            add_obstacle(self, (obstacle){{last.x - radius, last.y - radius},
                                          {last.x + radius, last.y + radius},
                                          layer_index,
                                          MARK});
        for (size_t i = 1;
             ul_text_at_is(layer, "kind", "line") && i < json_array_size(ul_at(layer, "x")); i++) {
            obstacle segment = {last, ul_layer_point(&self->page, layer, i), layer_index, SEGMENT};
            last = segment.to;
            if (clip(&segment.from, &segment.to, self->page.frame))
                add_obstacle(self, segment);
        }
    }
}

static double length_of(const obstacle *one) {
    return hypot(one->to.x - one->from.x, one->to.y - one->from.y);
}

/* A mark's middle, or places spread along a line from its last third outwards. */
static size_t list_anchors(const placer *self, size_t layer, ul_xy *anchors) {
    double total = 0.0;
    for (size_t i = 0; i < obstacle_count(self); i++) {
        const obstacle *one = first_obstacle(self) + i;
        if (one->layer == layer && one->kind == MARK) {
            *anchors = (ul_xy){0.5 * (one->from.x + one->to.x), 0.5 * (one->from.y + one->to.y)};
            return 1;
        }
        total += one->layer == layer ? length_of(one) : 0.0;
    }
    size_t count = 0;
    for (int k = 0; total > 0.0 && k < MOST_ANCHORS; k++) {
        const int steps = k % 2 ? -(k + 1) / 2 : k / 2;
        double left = total * fmod(1.7 + (double)steps / MOST_ANCHORS, 1.0);
        for (size_t i = 0; i < obstacle_count(self); i++) {
            const obstacle *one = first_obstacle(self) + i;
            const double share = left / length_of(one);
            if (one->layer != layer)
                continue;
            if (share < 1.0) {
                anchors[count++] = (ul_xy){one->from.x + share * (one->to.x - one->from.x),
                                           one->from.y + share * (one->to.y - one->from.y)};
                break;
            }
            left -= length_of(one);
        }
    }
    return count;
}

typedef struct {
    ul_box box;
    ul_xy anchor, side, near; /* what it names, the way from there, and its own nearest point */
    bool has_leader;
} place;

static place place_by(ul_xy anchor, ul_xy side, double distance, ul_xy size, bool has_leader) {
    const double reach = distance / (has_leader ? hypot(side.x, side.y) : 1.0);
    const ul_xy near = {anchor.x + side.x * reach, anchor.y + side.y * reach},
                corner = {near.x + 0.5 * (side.x - 1.0) * size.x,
                          near.y + 0.5 * (side.y - 1.0) * size.y};
    return (place){
        {corner.x, corner.y, corner.x + size.x, corner.y + size.y}, anchor, side, near, has_leader};
}

static bool is_free(const placer *self, const place *tried, size_t layer, bool minds_lines) {
    const ul_box inside = grown(self->page.frame, -CLEARANCE), box = tried->box;
    if (box.left < inside.left || box.right > inside.right || box.top < inside.top ||
        box.bottom > inside.bottom)
        return false;
    const obstacle leader = {tried->anchor, tried->near, layer, SEGMENT};
    for (size_t i = 0; i < obstacle_count(self); i++) {
        const obstacle *one = first_obstacle(self) + i;
        const bool could_mislead = !tried->has_leader && one->layer != layer && one->kind != LABEL;
        const double apart = one->kind == MARK ? FROM_A_MARK : FROM_A_LINE;
        if ((minds_lines || one->kind != SEGMENT) &&
            meets(*one, grown(box, could_mislead ? apart : CLEARANCE)))
            return false;
        const bool is_in_the_way = minds_lines && one->kind != SEGMENT && one->layer != layer;
        if (tried->has_leader && is_in_the_way && meets(leader, box_of(one)))
            return false;
    }
    return true;
}

static bool find_place(const placer *self, size_t layer, bool is_mark, ul_xy size, bool minds_lines,
                       place *found) {
    static const ul_xy SIDES[] = {{1, 0},  {1, -1}, {0, -1}, {-1, 1},
                                  {-1, 0}, {0, 1},  {1, 1},  {-1, -1}};
    ul_xy anchors[MOST_ANCHORS];
    const size_t count = list_anchors(self, layer, anchors);
    const double gap = CLEARANCE + 1.0 + (is_mark ? 1.2 * UL_MARK_RADIUS : 0.0);
    for (size_t r = 0; r < UL_COUNT(REACHES); r++)
        for (size_t a = 0; a < count; a++)
            for (size_t s = 0; s < UL_COUNT(SIDES); s++) {
                *found = place_by(anchors[a], SIDES[s], gap + REACHES[r], size, r > 0);
                if (is_free(self, found, layer, minds_lines))
                    return true;
            }
    return false;
}

static void add_leader(placer *self, const place *chosen, double start) {
    const double length = hypot(chosen->side.x, chosen->side.y);
    const ul_xy way = {chosen->side.x / length, chosen->side.y / length},
                from = {chosen->anchor.x + start * way.x, chosen->anchor.y + start * way.y},
                to = {chosen->near.x - way.x, chosen->near.y - way.y};
    json_t *leader = ul_put_layer(
        self->ctx, self->figure, "line", LEADER_COLOUR,
        (const ul_xy[]){ul_from_page(&self->page, from), ul_from_page(&self->page, to)}, 2);
    ul_put_number(self->ctx, leader, "width", 0.4);
    ul_put_text(self->ctx, leader, "dash", "solid");
    add_obstacle(self, (obstacle){from, to, SIZE_MAX, SEGMENT});
}

static void place_label(placer *self, const json_t *layer, size_t number) {
    const bool is_mark = ul_text_at_is(layer, "kind", "mark");
    ul_label text;
    place chosen = {0};
    size_t attempt = 0;
    for (; attempt < UL_COUNT(ATTEMPTS); attempt++) {
        text =
            ul_fitted_text(ul_text_at(layer, "name"), UL_SMALL_SIZE, ATTEMPTS[attempt].widest, 1);
        const ul_xy size = {ul_text_width(text.text, UL_SMALL_SIZE), 1.1 * UL_SMALL_SIZE};
        if (find_place(self, number, is_mark, size, ATTEMPTS[attempt].minds_lines, &chosen))
            break;
    }
    if (attempt == UL_COUNT(ATTEMPTS))
        return;
    if (chosen.has_leader)
        add_leader(self, &chosen, is_mark ? UL_MARK_RADIUS : 0.0);
    /* It hangs from the end that is nearest, so it stays close in a narrow font. */
    const ul_xy at = ul_from_page(
        &self->page, (ul_xy){chosen.near.x, 0.5 * (chosen.box.top + chosen.box.bottom)});
    json_t *label = ul_put_layer(self->ctx, self->figure, "label",
                                 is_mark ? UL_BLACK : ul_layer_colour(layer), &at, 1);
    ul_put_text(self->ctx, label, "text", text.text);
    ul_put_number(self->ctx, label, "anchor", 0.5 * (1.0 - chosen.side.x));
    add_obstacle(self, (obstacle){{chosen.box.left, chosen.box.top},
                                  {chosen.box.right, chosen.box.bottom},
                                  SIZE_MAX,
                                  LABEL});
}

void ul_place_labels(unlurk_context *ctx, json_t *figure) {
    static const char *const KINDS[] = {"mark", "line"};
    placer self = {ctx, figure, ul_page_of(figure), {0}};
    list_obstacles(&self);
    for (size_t k = 0; k < UL_COUNT(KINDS); k++)
        UL_EACH_AT (layer, figure, "layers")
            if (!ctx->out_of_memory && ul_find(layer, "name") &&
                ul_text_at_is(layer, "kind", KINDS[k]))
                place_label(&self, layer, layer_index);
    ctx->out_of_memory |= self.obstacles.failed;
    ul_text_free(&self.obstacles);
}
