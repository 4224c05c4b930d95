/* PDF, through Cairo, which embeds the font. */
#include "host/report/figures/paint.h"

#ifdef UL_NO_CAIRO
const ul_pdf_functions *const ul_pdf_writer = NULL;
#else
#include <cairo-pdf.h>

typedef struct {
    ul_canvas canvas;
    cairo_t *cairo;
} pdf_canvas;

static cairo_t *cairo_of(ul_canvas *canvas) {
    return ((pdf_canvas *)canvas)->cairo;
}

static cairo_status_t add_bytes(void *out, const unsigned char *bytes, unsigned length) {
    ul_append(out, (const char *)bytes, length);
    return CAIRO_STATUS_SUCCESS;
}

static void choose_font(cairo_t *cairo) {
    cairo_select_font_face(cairo, "Helvetica", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
}

static void begin(ul_canvas *canvas, double width, double height, const char *title) {
    cairo_surface_t *surface =
        cairo_pdf_surface_create_for_stream(add_bytes, canvas->out, width, height);
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_TITLE, title);
    cairo_t *cairo = ((pdf_canvas *)canvas)->cairo = cairo_create(surface);
    cairo_surface_destroy(surface);
    choose_font(cairo);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
}

static void set_colour(cairo_t *cairo, int colour) {
    cairo_set_source_rgb(cairo, (colour >> 16) / 255.0, (colour >> 8 & 0xFF) / 255.0,
                         (colour & 0xFF) / 255.0);
}

static void path(ul_canvas *canvas, const ul_xy *points, size_t count, ul_pen pen) {
    cairo_t *cairo = cairo_of(canvas);
    for (size_t i = 0; i <= count; i++) {
        if (i < count && isfinite(points[i].x + points[i].y)) {
            cairo_line_to(cairo, points[i].x, points[i].y);
            continue;
        }
        if (pen.fill != UL_NO_COLOUR)
            cairo_close_path(cairo);
        cairo_new_sub_path(cairo);
    }
    if (pen.fill != UL_NO_COLOUR) {
        set_colour(cairo, pen.fill);
        cairo_fill_preserve(cairo);
    }
    if (pen.stroke != UL_NO_COLOUR) {
        set_colour(cairo, pen.stroke);
        cairo_set_line_width(cairo, pen.width);
        cairo_set_dash(cairo, (const double[]){pen.dash, pen.gap}, pen.dash > 0.0 ? 2 : 0, 0.0);
        cairo_stroke_preserve(cairo);
    }
    cairo_new_path(cairo);
}

static void text(ul_canvas *canvas, ul_xy at, const char *words, ul_font font) {
    cairo_t *cairo = cairo_of(canvas);
    cairo_text_extents_t extents;
    cairo_save(cairo);
    cairo_translate(cairo, at.x, at.y);
    cairo_rotate(cairo, font.upright ? -M_PI_2 : 0.0);
    cairo_set_font_size(cairo, font.size);
    cairo_text_extents(cairo, words, &extents);
    cairo_move_to(cairo, -font.anchor * extents.x_advance, 0.0);
    set_colour(cairo, font.colour);
    cairo_show_text(cairo, words);
    cairo_new_path(cairo);
    cairo_restore(cairo);
}

static void clip(ul_canvas *canvas, const ul_box *box) {
    cairo_t *cairo = cairo_of(canvas);
    cairo_reset_clip(cairo);
    if (!box)
        return;
    cairo_rectangle(cairo, box->left, box->top, box->right - box->left, box->bottom - box->top);
    cairo_clip(cairo);
}

static void write_figure(const json_t *figure, ul_text *out) {
    pdf_canvas pdf = {.canvas = {begin, path, text, clip, out}};
    ul_paint(figure, &pdf.canvas);
    cairo_surface_t *surface = cairo_get_target(pdf.cairo);
    cairo_surface_finish(surface);
    out->failed |= cairo_status(pdf.cairo) != CAIRO_STATUS_SUCCESS ||
                   cairo_surface_status(surface) != CAIRO_STATUS_SUCCESS;
    cairo_destroy(pdf.cairo);
}

static void list_undrawable(const char *words, ul_text *lacking) {
    enum { MOST_BYTES = 24 };
    cairo_surface_t *surface = cairo_pdf_surface_create_for_stream(NULL, NULL, 1.0, 1.0);
    cairo_t *cairo = cairo_create(surface);
    choose_font(cairo);
    for (const char *at = words; *at && lacking->length < MOST_BYTES; at++) {
        const unsigned char lead = (unsigned char)*at;
        const size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
        cairo_glyph_t glyph = {0}, *glyphs = &glyph;
        int count = 1;
        if (lead >= 0xC0 && !ul_holds_bytes(ul_text_of(lacking), lacking->length, at, length) &&
            cairo_scaled_font_text_to_glyphs(cairo_get_scaled_font(cairo), 0.0, 0.0, at,
                                             (int)length, &glyphs, &count, NULL, NULL,
                                             NULL) == CAIRO_STATUS_SUCCESS &&
            glyph.index == 0)
            ul_append(lacking, at, length);
    }
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
}

const ul_pdf_functions *const ul_pdf_writer = &(ul_pdf_functions){write_figure, list_undrawable};
#endif
