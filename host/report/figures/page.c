#include "host/report/figures/page.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

ul_page ul_page_of(const json_t *figure) {
    return (ul_page){{ul_number_at(figure, "frame/left"), ul_number_at(figure, "frame/top"),
                      ul_number_at(figure, "frame/right"), ul_number_at(figure, "frame/bottom")},
                     {ul_number_at(figure, "x/low"), ul_number_at(figure, "y/low")},
                     {ul_number_at(figure, "x/high"), ul_number_at(figure, "y/high")}};
}

static double carried(double value, double from_low, double from_high, double low, double high) {
    return low + (value - from_low) / (from_high - from_low) * (high - low);
}

ul_xy ul_to_page(const ul_page *page, ul_xy data) {
    return (ul_xy){carried(data.x, page->low.x, page->high.x, page->frame.left, page->frame.right),
                   carried(data.y, page->low.y, page->high.y, page->frame.bottom, page->frame.top)};
}

ul_xy ul_from_page(const ul_page *page, ul_xy at) {
    return (ul_xy){carried(at.x, page->frame.left, page->frame.right, page->low.x, page->high.x),
                   carried(at.y, page->frame.bottom, page->frame.top, page->low.y, page->high.y)};
}

json_t *ul_put_layer(unlurk_context *ctx, json_t *figure, const char *kind, int colour,
                     const ul_xy *points, size_t count) {
    json_t *layer = ul_put(ctx, ul_find(figure, "layers"), NULL, json_object());
    ul_put_text(ctx, layer, "kind", kind);
    ul_put_text(ctx, layer, "colour", ul_label_of("#%06x", (unsigned)colour).text);
    json_t *x = ul_put(ctx, layer, "x", json_array()), *y = ul_put(ctx, layer, "y", json_array());
    for (size_t i = 0; i < count; i++) {
        ul_put_number(ctx, x, NULL, points[i].x);
        ul_put_number(ctx, y, NULL, points[i].y);
    }
    return layer;
}

int ul_layer_colour(const json_t *layer) {
    return (int)strtol(ul_text_at(layer, "colour") + 1, NULL, 16);
}

ul_xy ul_layer_point(const ul_page *page, const json_t *layer, size_t index) {
    return ul_to_page(page, (ul_xy){ul_number_at(json_array_get(ul_at(layer, "x"), index), ""),
                                    ul_number_at(json_array_get(ul_at(layer, "y"), index), "")});
}

/* In sizes. A character's width goes to its first byte. */
static double width_of(char letter) {
    const unsigned char byte = (unsigned char)letter;
    if (byte >= 0x80)
        return byte < 0xC0 ? 0.0 : byte < 0xC4 ? 0.8 : 1.05;
    return strchr("ijlI.,:;'|/ ", letter)   ? 0.34
           : strchr("frt()[]!-", letter)    ? 0.42
           : strchr("mwMW%@", letter)       ? 1.0
           : islower(byte) || isdigit(byte) ? 0.64
           : isupper(byte)                  ? 0.78
                                            : 0.84;
}

double ul_text_width(const char *text, double size) {
    double width = 0.0;
    for (; *text; text++)
        width += size * width_of(*text);
    return width;
}

ul_label ul_fitted_text(const char *text, double size, double room, size_t most_lines) {
    static const char CUT[] = "…";
    ul_label fitted = ul_label_of("%s", text);
    for (size_t most = ul_characters(ul_span_of(fitted.text));
         most_lines == 1 && most > 1 && ul_text_width(fitted.text, size) > room; most--)
        fitted = ul_short_name(text, most - 1);
    char *line = fitted.text;
    for (size_t lines = 1; ul_text_width(line, size) > room; lines++) {
        char *end = line, *space = NULL;
        for (double width = ul_text_width(CUT, size); (width += size * width_of(*end)) <= room;
             end++)
            space = *end == ' ' ? end : space;
        if (lines == most_lines || !space) {
            snprintf(end, sizeof fitted.text - (size_t)(end - fitted.text), "%s", CUT);
            break;
        }
        *space = '\n';
        line = space + 1;
    }
    return fitted;
}

size_t ul_line_count(const char *text) {
    size_t count = *text != '\0';
    for (; *text; text++)
        count += *text == '\n';
    return count;
}
