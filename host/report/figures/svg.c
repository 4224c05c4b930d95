/* SVG, written directly, because Cairo's would turn the labels into outlines. */
#include "host/report/figures/paint.h"

void ul_append_xml(ul_text *out, const char *text) {
    static const char SPECIAL[] = "&<>\"'", *const NAMES[] = {"amp", "lt", "gt", "quot", "#39"};
    for (const char *at = text; *at; at++) {
        const char *found = strchr(SPECIAL, *at);
        if (found)
            ul_print(out, "&%s;", NAMES[found - SPECIAL]);
        else
            ul_append(out, (unsigned char)*at < ' ' ? " " : at, 1);
    }
}

static void begin(ul_canvas *canvas, double width, double height, const char *title) {
    ul_print(canvas->out,
             "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%gpt\" height=\"%gpt\" viewBox=\"0 "
             "0 %g %g\" role=\"img\" "
             "font-family=\"Helvetica, Arial, sans-serif\" stroke-linejoin=\"round\">\n<title>",
             width, height, width, height);
    ul_append_xml(canvas->out, title);
    ul_print(canvas->out, "</title>\n<rect width=\"%g\" height=\"%g\" fill=\"#ffffff\"/>\n", width,
             height);
}

static void colour_attribute(ul_text *out, const char *name, int colour) {
    if (colour == UL_NO_COLOUR)
        ul_print(out, " %s=\"none\"", name);
    else
        ul_print(out, " %s=\"#%06x\"", name, (unsigned)colour);
}

static void path(ul_canvas *canvas, const ul_xy *points, size_t count, ul_pen pen) {
    ul_text *out = canvas->out;
    bool drawing = false;
    ul_print(out, "<path d=\"");
    for (size_t i = 0; i <= count; i++) {
        const bool exists = i < count && isfinite(points[i].x + points[i].y);
        if (exists)
            ul_print(out, "%c%.2f %.2f", drawing ? 'L' : 'M', points[i].x, points[i].y);
        else if (drawing && pen.fill != UL_NO_COLOUR)
            ul_print(out, "Z");
        drawing = exists;
    }
    ul_print(out, "\" stroke-width=\"%g\"", pen.width);
    colour_attribute(out, "stroke", pen.stroke);
    colour_attribute(out, "fill", pen.fill);
    if (pen.dash > 0.0)
        ul_print(out, " stroke-dasharray=\"%g %g\"", pen.dash, pen.gap);
    ul_print(out, "/>\n");
}

static void text(ul_canvas *canvas, ul_xy at, const char *words, ul_font font) {
    ul_print(canvas->out,
             "<text transform=\"translate(%.2f %.2f)%s\" font-size=\"%g\" text-anchor=\"%s\"", at.x,
             at.y, font.upright ? " rotate(-90)" : "", font.size,
             font.anchor < 0.25   ? "start"
             : font.anchor < 0.75 ? "middle"
                                  : "end");
    colour_attribute(canvas->out, "fill", font.colour);
    ul_print(canvas->out, ">");
    ul_append_xml(canvas->out, words);
    ul_print(canvas->out, "</text>\n");
}

/* The id is the place in the output, so it is unique in a page that holds several figures. */
static void clip(ul_canvas *canvas, const ul_box *box) {
    const size_t id = canvas->out->length;
    if (box)
        ul_print(canvas->out,
                 "<clipPath id=\"clip%zu\"><rect x=\"%g\" y=\"%g\" width=\"%g\" "
                 "height=\"%g\"/></clipPath>\n<g clip-path=\"url(#clip%zu)\">\n",
                 id, box->left, box->top, box->right - box->left, box->bottom - box->top, id);
    else
        ul_print(canvas->out, "</g>\n");
}

void ul_figure_svg(const json_t *figure, ul_text *out) {
    ul_paint(figure, &(ul_canvas){begin, path, text, clip, out});
    ul_print(out, "</svg>\n");
}
