/* Figures, measured in real fonts and by no code of their layout. */
#include "tests/support/studies.h"

#include "host/core/json.h"

#include <cairo-pdf.h>

SUITE(figures);

typedef struct {
    double left, top, right, bottom;
} box;

static double width_in_widest_font(const char *words, double size) {
    static const char *const FONTS[] = {"Helvetica", "DejaVu Sans"};
    cairo_surface_t *surface = cairo_pdf_surface_create_for_stream(NULL, NULL, 1.0, 1.0);
    cairo_t *cairo = cairo_create(surface);
    double widest = 0.0;
    for (size_t i = 0; i < UL_COUNT(FONTS); i++) {
        cairo_text_extents_t extents;
        cairo_select_font_face(cairo, FONTS[i], CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
        cairo_set_font_size(cairo, size);
        cairo_text_extents(cairo, words, &extents);
        widest = fmax(widest, extents.x_advance);
    }
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
    return widest;
}

static double on_page(const json_t *figure, const json_t *layer, const char *axis, size_t index) {
    const json_t *own = ul_at(figure, axis);
    const double from = ul_number_at(figure, *axis == 'x' ? "frame/left" : "frame/bottom"),
                 to = ul_number_at(figure, *axis == 'x' ? "frame/right" : "frame/top"),
                 value = ul_number_at(json_array_get(ul_at(layer, axis), index), "");
    return from + (to - from) * (value - ul_number_at(own, "low")) /
                      (ul_number_at(own, "high") - ul_number_at(own, "low"));
}

static box box_of(const json_t *figure, const json_t *layer) {
    const double x = on_page(figure, layer, "x", 0), y = on_page(figure, layer, "y", 0),
                 size = ul_number_at(figure, "text_size");
    if (ul_text_at_is(layer, "kind", "mark"))
        return (box){x - 4.0, y - 4.0, x + 4.0, y + 4.0};
    const double width = width_in_widest_font(ul_text_at(layer, "text"), size),
                 left = x - ul_number_at(layer, "anchor") * width;
    return (box){left, y - 0.5 * size, left + width, y + 0.5 * size};
}

static bool overlap(box a, box b) {
    return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

static box frame_of(const json_t *figure) {
    return (box){ul_number_at(figure, "frame/left"), ul_number_at(figure, "frame/top"),
                 ul_number_at(figure, "frame/right"), ul_number_at(figure, "frame/bottom")};
}

static bool is_in_view(const json_t *figure, const json_t *layer) {
    for (size_t i = 0; i < json_array_size(ul_at(layer, "x")); i++) {
        const double x = on_page(figure, layer, "x", i), y = on_page(figure, layer, "y", i),
                     slack = ul_text_at_is(layer, "kind", "mark") ? 0.01 : -1.0;
        if (overlap(frame_of(figure), (box){x - slack, y - slack, x + slack, y + slack}) &&
            (slack > 0.0 || json_array_size(ul_at(layer, "x")) > 1))
            return true;
    }
    return false;
}

/* Returns how many labels it has. */
static size_t check_figure(const json_t *figure, const char *line) {
    const box frame = frame_of(figure);
    size_t labels = 0, named = 0;
    cr_expect_leq(json_array_size(ul_at(figure, "legend")), 3, "%s", line);
    cr_expect_gt(ul_number_at(figure, "legend_top"), frame.bottom);
    cr_expect_geq(json_array_size(ul_at(figure, "x/ticks")), 2, "%s", line);
    UL_EACH_AT (layer, figure, "layers") {
        named += ul_find(layer, "name") && is_in_view(figure, layer);
        if (!ul_text_at_is(layer, "kind", "label"))
            continue;
        const box own = box_of(figure, layer);
        labels++;
        cr_expect(own.left >= frame.left && own.right <= frame.right && own.top >= frame.top &&
                      own.bottom <= frame.bottom,
                  "'%s' leaves the plot: %s", ul_text_at(layer, "text"), line);
        UL_EACH_AT (other, figure, "layers")
            if (other != layer &&
                (ul_text_at_is(other, "kind", "label") || ul_text_at_is(other, "kind", "mark")))
                cr_expect(!overlap(own, box_of(figure, other)), "'%s' covers a %s: %s",
                          ul_text_at(layer, "text"), ul_text_at(other, "kind"), line);
    }
    cr_expect_geq(labels, named, "something has no label: %s", line);
    return labels;
}

static json_t *figures_of(const char *line) {
    json_t *figures = json_loads(rendered(call("%s", line), UNLURK_FORMAT_FIGURES), 0, NULL);
    cr_assert_gt(json_object_size(figures), 0, "%s", line);
    return figures;
}

static size_t check_call(const char *line) {
    json_auto_t *figures = figures_of(line);
    const char *name = NULL;
    const json_t *figure = NULL;
    size_t labels = 0;
    json_object_foreach (figures, name, figure)
        labels += check_figure(figure, line);
    return labels;
}

static const char *random_model(ul_generator *random) {
    static const char *const OUTCOMES[] = {"y", "y --event 0", "score",
                                           "visits --outcome-family poisson"};
    static const char *const LABELS[] = {"x1=a",
                                         "x1=WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW,x2=Household_"
                                         "income_before_tax,group=MMMMMMMMMMMMMMMMMMMM",
                                         "x1=Größe,x2=Возраст_матери,w=%%%%%%%%%%%%%%%%,y=Admitted_"
                                         "to_hospital_within_ninety_days_of_the_index_date"};
    write_study("study.csv", 150 + ul_pick(random, 600), 1 + ul_pick(random, 1000000));
    const char *outcome = OUTCOMES[ul_pick(random, UL_COUNT(OUTCOMES))],
               *treatment = ul_pick(random, 3) ? "z" : "dose";
    return ul_format(&test_arena,
                     "study.csv --outcome %s --treatment %s --covariates x1,x2,group,w --benchmark "
                     "x1,x2,group,w --labels %s",
                     outcome, treatment, LABELS[ul_pick(random, UL_COUNT(LABELS))]);
}

Test(figures, no_label_covers_another_or_a_mark_or_leaves_the_plot) {
    ul_generator random = {7, UL_STREAM_SIMULATION, 0, 0};
    size_t labels = 0;
    for (int study = 0; study < 150; study++) {
        const char *model = random_model(&random);
        labels += check_call(ul_format(&test_arena, "bound %s%s", model,
                                       study % 5 == 0   ? " --bootstrap 20"
                                       : study % 7 == 0 ? " --extent 0.5"
                                                        : ""));
        if (study % 10 == 1 && strstr(model, "--treatment z"))
            labels += check_call(ul_format(
                &test_arena, "analyze %s --u-support 0:1:3 --grid-size 5 --draws 500", model));
    }
    cr_expect_gt(labels, 1000);
}

Test(figures, nor_does_one_at_any_size_of_estimate) {
    ul_generator random = {8, UL_STREAM_SIMULATION, 0, 0};
    for (int study = 0; study < 200; study++) {
        const double size = copysign(exp(11.0 * ul_uniform(&random) - 8.0), ul_normal(&random)),
                     error = fabs(size) * exp(6.0 * ul_uniform(&random) - 5.0);
        check_call(
            study % 2
                ? ul_format(&test_arena, "bound --estimate %.12g --std-error %g --scale odds-ratio",
                            exp(size), error)
                : ul_format(&test_arena,
                            "bound --estimate %g --std-error %g --scale difference --sigma %g",
                            size, error, exp(4.0 * ul_normal(&random))));
    }
}

Test(figures, nor_in_a_sweep_of_any_shape) {
    static const char *const GRIDS[] = {"--c-gamma 0:4:9 --c-delta -4:4:9 --band --draws 500",
                                        "--c-gamma 0:3:4 --c-delta 0:3:4 --diagonal --bootstrap 20",
                                        "--c-gamma 1 --c-delta 3,1,2",
                                        "--c-gamma 1 --c-delta 1",
                                        "--c-gamma 0,2 --c-delta 0:2:5 --c-interaction 0.5,1",
                                        "--c-gamma 1 --c-delta 1 --c-interaction -1:1:3"};
    write_study("study.csv", 300, 1);
    for (size_t i = 0; i < UL_COUNT(GRIDS); i++)
        check_call(ul_format(&test_arena, "sweep " STUDY " --u-support 0,1 %s", GRIDS[i]));
    check_call("sweep study.csv --outcome score --treatment z --u-support 0,1 --c-gamma 0:2:4 "
               "--c-delta 0:20:6");
}

Test(figures, a_tick_stands_where_its_factor_is_and_a_mark_where_the_result_says) {
    write_study("study.csv", 500, 1);
    const char *line = "bound " STUDY " --benchmark x1";
    const unlurk_result *result = call("%s", line);
    json_auto_t *figures = figures_of(line);
    UL_EACH_AT (tick, figures, "contour/x/ticks")
        expect_close(exp(ul_number_at(tick, "at")), strtod(ul_text_at(tick, "text"), NULL), 1e-12);
    size_t marks = 0;
    UL_EACH_AT (layer, figures, "contour/layers") {
        if (!ul_text_at_is(layer, "kind", "mark"))
            continue;
        marks++;
        const bool is_benchmark = ul_text_at_is(layer, "name", "x1");
        expect_close(ul_number_at(layer, "x/0"),
                     number(result, is_benchmark ? "worst_case/benchmarks/0/c_gamma"
                                                 : "worst_case/significance"),
                     1e-12);
        expect_close(ul_number_at(layer, "y/0"),
                     number(result, is_benchmark ? "worst_case/benchmarks/0/c_delta"
                                                 : "worst_case/significance"),
                     1e-12);
    }
    cr_expect_eq(marks, 2);
}

Test(figures, a_sweeps_curves_lie_at_their_levels_and_its_bands_are_drawn) {
    write_study("study.csv", 400, 1);
    json_auto_t *figures = figures_of(
        "sweep " STUDY
        " --u-support 0,1 --c-gamma 0:3:16 --c-delta 0:3:16 --band --draws 500 --bootstrap 10");
    const json_t *edge =
        ul_entry_with(figures, "working_law/layers", "name", "edge of significance");
    cr_assert_gt(json_array_size(ul_at(edge, "x")), 10);
    for (size_t i = 1; i < json_array_size(ul_at(edge, "x")); i += 4) {
        const unlurk_result *fit =
            call("fit " STUDY " --u-support 0,1 --c-gamma %.9g --c-delta %.9g",
                 json_number_value(json_array_get(ul_at(edge, "x"), i)),
                 json_number_value(json_array_get(ul_at(edge, "y"), i)));
        cr_expect_lt(fmin(fabs(number(fit, "conf_low")), fabs(number(fit, "conf_high"))), 0.01);
    }
    expect_holds(ul_text_at(figures, "diagonal/legend/0/text"), "95% band");
    expect_holds(ul_text_at(figures, "diagonal/legend/1/text"), "bootstrap");
    json_auto_t *banded = figures_of("analyze " STUDY " --grid-size 3 --extent 1 --bootstrap 20");
    expect_holds(ul_text_at(banded, "diagonal/legend/1/text"), "band, by the bootstrap");
}
