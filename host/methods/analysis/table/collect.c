#include "host/methods/analysis/table/collect.h"

#include "host/report/figures/table_rows.h"
#include "host/table/data.h"

static const char TEXTS[] =
    "outcome,event,treatment,by,group,effect,estimand,link,benchmark/name,reason";
static const char COUNTS[] = "n,events";
static const char NEEDED[] = "outcome,treatment,effect,link,level,null,estimate,std_error,conf_low,"
                             "conf_high,significance,zero";

static bool is_listed(const char *list, ul_span key) {
    for (ul_span item; ul_next_item(&list, ',', &item);)
        if (item.length == key.length && memcmp(item.start, key.start, key.length) == 0)
            return true;
    return false;
}

/* The object that holds a path's last key, which `name` gets. */
static json_t *holder_of(unlurk_context *ctx, json_t *row, ul_span path, ul_label *name) {
    const char *slash = memchr(path.start, '/', path.length);
    *name =
        ul_label_of("%.*s", (int)(slash ? (size_t)(slash - path.start) : path.length), path.start);
    if (!slash)
        return row;
    json_t *inner = ul_find(row, name->text) ? ul_find(row, name->text)
                                             : ul_put(ctx, row, name->text, json_object());
    *name = ul_label_of("%.*s", (int)(path.start + path.length - slash - 1), slash + 1);
    return inner;
}

void ul_complete_row(unlurk_context *ctx, json_t *row) {
    const char *keys = UL_ROW_KEYS;
    ul_label name;
    for (ul_span key; ul_next_item(&keys, ',', &key);) {
        json_t *holder = holder_of(ctx, row, key, &name);
        if (!ul_find(holder, name.text))
            ul_put(ctx, holder, name.text, json_null());
    }
}

static void put_value(unlurk_context *ctx, json_t *row, ul_span key, const ul_column *column,
                      double value) {
    ul_label name;
    json_t *holder = holder_of(ctx, row, key, &name);
    const char *text = column->is_text ? column->levels[(size_t)value] : "";
    if (ul_span_is(key, "is_negative_control"))
        ul_put(ctx, holder, name.text,
               json_boolean(column->is_text ? ul_compare_folded(text, "true") == 0 : value != 0.0));
    else if (is_listed(TEXTS, key))
        ul_put_text(ctx, holder, name.text, column->is_text ? text : ul_exact(value).text);
    else if (is_listed(COUNTS, key))
        ul_put_count(ctx, holder, name.text, (size_t)fmin(fmax(value, 0.0), 1e15));
    else
        ul_put_number(ctx, holder, name.text, value);
}

static unlurk_status read_row(unlurk_context *ctx, const ul_table *table, size_t i, json_t *row) {
    const char *keys = UL_ROW_KEYS;
    ul_label lacking = {""};
    ul_put(ctx, row, "is_negative_control", json_false());
    for (ul_span key; ul_next_item(&keys, ',', &key);) {
        ul_label name = ul_label_of("%.*s", (int)key.length, key.start);
        if (strchr(name.text, '/'))
            *strchr(name.text, '/') = '_';
        const ul_column *column = ul_column_named(table, name.text);
        const bool is_there = column && column->values && !isnan(column->values[i]);
        if (is_there && column->is_text && !is_listed(TEXTS, key) &&
            !ul_span_is(key, "is_negative_control"))
            return UL_BAD_DATA(ctx,
                               "column '%s' of %s holds text, where a table's rows have numbers; "
                               "give them as `table` wrote them",
                               name.text, table->source);
        /* Those were for all the rows of another table at once. */
        if (is_there && !ul_span_is(key, "joint_significance") &&
            !ul_span_is(key, "control_strength"))
            put_value(ctx, row, key, column, column->values[i]);
        if (!(is_there && fabs(column->values[i]) < 1e300) && is_listed(NEEDED, key) &&
            !*lacking.text)
            lacking = name;
    }
    if (*lacking.text && (!ul_find(row, "reason") || !ul_find(row, "outcome")))
        return UL_BAD_DATA(ctx,
                           "row %zu of %s has no '%s'; --collect takes rows as `table` wrote them",
                           i + 1, table->source, lacking.text);
    return UNLURK_OK;
}

unlurk_status ul_collect_rows(unlurk_context *ctx, const ul_request *request, json_t *rows) {
    UL_SCRATCH(scratch);
    ul_tables loaded;
    for (ul_option option = 0; option < UL_OPTION_COUNT; option++)
        if (ul_given(request->options, option) && option != UL_OPT_COLLECT &&
            option != UL_OPT_LABELS && option != UL_OPT_THREADS)
            return UL_BAD_CALL(ctx, "--collect fits nothing, so it takes no --%s; leave it out",
                               ul_option_name(option));
    unlurk_options options = *request->options;
    options.settings[UL_OPT_SUMMARY_ROWS] = options.settings[UL_OPT_LABEL_ROWS] =
        (ul_setting){true, "0", (double[]){0.0}, 1};
    options.settings[UL_OPT_LABEL_ROWS].given = ul_data_is_all_files(request->data);
    UL_TRY(UL_QUIETLY(
        ctx, ul_load_tables(ctx, &scratch, request->data, &options, &(ul_wanted){0}, &loaded)));
    for (const ul_table *table = loaded.tables; table < loaded.tables + loaded.count; table++)
        for (size_t i = 0; i < table->rows; i++)
            UL_TRY(read_row(ctx, table, i, ul_put(ctx, rows, NULL, json_object())));
    return UNLURK_OK;
}
