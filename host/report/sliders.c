#include "host/report/sliders.h"

#include "host/report/markup.h"

#include <float.h>

/* With no grid to step through. */
enum { STEPS = 100 };

/* The bias is that of host/methods/bound/bias.h. A coefficient's bounds are linear in it, so
 * reading them off the diagonal is exact; an average effect's are interpolated there. */
static const char SCRIPT[] =
    "(() => {\n"
    "const at = id => document.getElementById(id), data = JSON.parse(at('numbers').textContent);\n"
    "const logCosh = x => Math.abs(x) + Math.log1p(Math.exp(-2 * Math.abs(x)));\n"
    "function bias(g, d) {\n"
    "  if (g === 0 || d === 0) return 0;\n"
    "  if (!data.dose && data.difference) return data.sigma * d * Math.tanh(g / 4);\n"
    "  if (!data.dose) return 2 * (logCosh((g + d) / 4) - logCosh((g - d) / 4));\n"
    "  if (data.difference) return data.sigma * Math.min(g, 2) * d / (4 * data.s);\n"
    "  const spread = Math.min(data.s * (1 - g * g / 4), data.v / data.s);\n"
    "  return g < 2 ? g * Math.tanh(d / 4) / spread : NaN;\n"
    "}\n"
    "function bounds(b) {\n"
    "  const rows = data.diagonal;\n"
    "  let k = 1;\n"
    "  while (k + 1 < rows.length && rows[k][0] < b) k++;\n"
    "  const from = rows[k - 1], to = rows[k] || from.map((x, i) => x + (i % 2 ? -1 : 1));\n"
    "  return from.map((x, i) => x + (to[i] - x) * (b - from[0]) / (to[0] - from[0]));\n"
    "}\n"
    "function shown(x) {\n"
    "  const y = data.ratio ? Math.exp(x) : data.factor * x;\n"
    "  if (!isFinite(y)) return 'infinity';\n"
    "  return data.ratio ? y.toPrecision(data.digits) : y.toFixed(data.digits);\n"
    "}\n"
    "const range = (low, high) => isNaN(low + high) ? 'none' : shown(low) + ' to ' + shown(high);\n"
    "const size = (x, unit, sign) => unit ? +(sign * x * unit).toPrecision(3)\n"
    "  : (sign < 0 && x > 0 ? '1/' : '') + +Math.exp(x).toPrecision(3);\n"
    "function update() {\n"
    "  const steps = ['gamma', 'delta'].map(id => +at(id).value);\n"
    "  const [g, d] = steps.map(step => step * data.extent / data.steps);\n"
    "  at('gamma-shown').textContent = size(data.width * g, data.dose ? data.s : 0, 1);\n"
    "  at('delta-shown').textContent = size(data.width * d, data.difference ? data.sigma : 0, "
    "data.sign);\n"
    "  const [, low, high, lowest, highest] = bounds(bias(data.width * g, data.width * d));\n"
    "  at('bounds').textContent = range(low, high);\n"
    "  at('limits').textContent = range(lowest, highest);\n"
    "  at('verdict').textContent = lowest > data.null || highest < data.null\n"
    "    ? 'No confounder this strong can overturn the result.'\n"
    "    : 'At these strengths the result may not be significant.';\n"
    "  if (!data.grid) return;\n"
    "  const point = data.grid[steps[0] * (data.steps + 1) + steps[1]];\n"
    "  at('estimate').textContent = point[0] === null ? 'no estimate'\n"
    "    : shown(point[0]) + ' (' + range(point[1], point[2]) + ')';\n"
    "}\n"
    "at('sliders').addEventListener('input', update);\n"
    "at('sliders').hidden = false;\n"
    "update();\n"
    "})();\n";

/* A list of rows of numbers. Only those that have the first key are kept, unless `all` are. */
static void write_rows(const json_t *points, const char *const *keys, size_t count, bool all,
                       ul_text *out) {
    const char *comma = "";
    ul_print(out, "[");
    UL_EACH_AT (point, points, "") {
        if (!all && isnan(ul_number_at(point, keys[0]) + ul_number_at(point, keys[count - 1])))
            continue;
        for (size_t k = 0; k < count; k++) {
            const double value = ul_number_at(point, keys[k]);
            ul_print(out, "%s%s%s", k ? "," : comma, k ? "" : "[",
                     isnan(value) ? "null" : ul_exact(value).text);
        }
        ul_print(out, "]");
        comma = ",";
    }
    ul_print(out, "]");
}

static int digits_for(ul_scale scale) {
    const double error = scale.std_error * (scale.in_points ? 100.0 : 1.0);
    const double decimals =
        error > 0.0
            ? fmin(15.0,
                   fmax(0.0, (scale.in_points || scale.ratio ? 1.0 : 2.0) - floor(log10(error))))
            : 3.0;
    return (int)(scale.ratio ? fmax(3.0, decimals) : decimals);
}

/* No text of the user's goes in here. */
static void write_numbers(const json_t *result, size_t steps, ul_text *out) {
    static const char *const BOUNDS[] = {"bias", "bound_low", "bound_high", "bound_conf_low",
                                         "bound_conf_high"};
    static const char *const ESTIMATE[] = {"estimate", "conf_low", "conf_high"};
    const json_t *worst = ul_at(result, "worst_case");
    const ul_scale scale = ul_headline_scale(result);
    ul_print(
        out,
        "{\"dose\":%d,\"difference\":%d,\"ratio\":%d,\"factor\":%d,\"digits\":%d,\"steps\":%zu",
        json_is_true(ul_at(worst, "is_dose")), !*ul_text_at(worst, "ratio"), scale.ratio != NULL,
        scale.in_points ? 100 : 1, digits_for(scale), steps);
    ul_print(out, ",\"null\":%.17g", ul_number_at(worst, "null"));
    ul_print(out, ",\"sign\":%g,\"v\":%.17g", ul_worst_sides(result).outcome.sign,
             fmin(ul_number_at(worst, "dose_variance"), DBL_MAX));
    ul_print(out, ",\"s\":%.17g,\"sigma\":%.17g,\"width\":%.17g,\"extent\":%.17g,\"diagonal\":",
             ul_number_at(worst, "unit_strength/c_gamma"),
             ul_number_at(worst, "unit_strength/c_delta"), ul_number_at(worst, "width"),
             ul_number_at(ul_law_compares(result) ? result : worst, "extent"));
    write_rows(ul_at(worst, "diagonal"), BOUNDS, UL_COUNT(BOUNDS), false, out);
    if (ul_law_compares(result)) {
        ul_print(out, ",\"grid\":");
        write_rows(ul_at(result, "points"), ESTIMATE, UL_COUNT(ESTIMATE), true, out);
    }
    ul_print(out, "}");
}

static void write_slider(const char *id, const ul_named_side *side, size_t steps, ul_text *out) {
    ul_print(out, "<dt><label for=\"%s\">", id);
    ul_html_element(out, "span", "%s %s", side->form.is_factor ? "Factor on" : "Shift in",
                    ul_quantity_words(side).text);
    ul_print(out,
             "</label></dt>\n<dd><input type=\"range\" id=\"%s\" min=\"0\" max=\"%zu\" "
             "value=\"%zu\"> <output id=\"%s-shown\"></output></dd>\n",
             id, steps, steps / 4, id);
}

void ul_sliders_html(const json_t *result, ul_text *out) {
    const size_t steps = ul_law_compares(result) ? ul_count_at(result, "grid_size") - 1 : STEPS;
    const ul_sides sides = ul_worst_sides(result);
    ul_print(out, "<section id=\"sliders\" hidden>\n");
    ul_html_element(out, "h3", "Try a confounder");
    ul_html_element(out, "p class=\"note\"", "Choose its two strengths, and read off the %s.",
                    ul_scale_name(ul_headline_scale(result)));
    ul_print(out, "<dl>\n");
    write_slider("gamma", &sides.treatment, steps, out);
    write_slider("delta", &sides.outcome, steps, out);
    ul_print(out, "<dt>Worst case</dt><dd><output id=\"bounds\"></output>, and with its interval "
                  "<output id=\"limits\"></output>. <output id=\"verdict\"></output></dd>\n");
    if (ul_law_compares(result))
        ul_print(out, "<dt>Working law</dt><dd><output id=\"estimate\"></output></dd>\n");
    ul_print(out, "</dl>\n</section>\n<script type=\"application/json\" id=\"numbers\">");
    write_numbers(result, steps, out);
    ul_print(out, "</script>\n<script>\n%s</script>\n", SCRIPT);
}
