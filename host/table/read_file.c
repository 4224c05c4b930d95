/* Tells a file's format from its first bytes, whatever it is called, and hands it to its reader. */
#include "host/core/json.h"
#include "host/table/formats.h"

static bool has_at(const ul_source *source, size_t offset, const char *magic) {
    const size_t length = strlen(magic);
    return source->ahead_length >= offset + length &&
           memcmp(source->ahead + offset, magic, length) == 0;
}

static bool is_old_stata(const ul_source *source) {
    const char *head = source->ahead;
    return source->ahead_length > 4 && head[0] >= 104 && head[0] <= 115 &&
           (head[1] == 1 || head[1] == 2) && head[2] == 1;
}

/* The format's name, or NULL if it is none of ReadStat's. */
static const char *stat_format(const ul_source *source, ul_stat_format *format) {
    static const char *const NAMES[] = {[UL_STATA] = "Stata",
                                        [UL_SPSS] = "SPSS",
                                        [UL_SPSS_PORTABLE] = "SPSS portable",
                                        [UL_SAS] = "SAS",
                                        [UL_SAS_TRANSPORT] = "SAS transport"};
    const size_t head = ul_smaller(source->ahead_length, 600);
    if (has_at(source, 0, "<stata_dta>") || is_old_stata(source))
        *format = UL_STATA;
    else if (has_at(source, 0, "$FL2") || has_at(source, 0, "$FL3"))
        *format = UL_SPSS;
    else if (has_at(source, 12, "\xC2\xEA\x81\x60"))
        *format = UL_SAS;
    else if (has_at(source, 0, "HEADER RECORD*******LIB"))
        *format = UL_SAS_TRANSPORT;
    else if (ul_holds_bytes(source->ahead, head, "SPSS PORT FILE", 14) ||
             ul_holds_bytes(source->ahead, head, "SPSSPORT", 8))
        *format = UL_SPSS_PORTABLE;
    else
        return NULL;
    return NAMES[*format];
}

static unlurk_status refuse_other_formats(const ul_source *source) {
    static const struct {
        const char *magic, *what;
    } OTHERS[] = {
        {"\xD0\xCF\x11\xE0", "an old or password-protected Excel workbook; save it as .xlsx "
                             "without a password, or as CSV"},
        {"RDX3\n", "an R workspace; save the data with write.csv()"},
        {"RDX2\n", "an R workspace; save the data with write.csv()"},
        {"PAR1\x15",
         "a Parquet file; the R and Python packages read those. Here, give - as the file and pipe "
         "it in: python3 -c 'import sys, pandas; "
         "pandas.read_parquet(sys.argv[1]).to_csv(sys.stdout, index=False)' FILE | unlurk ..."},
        {"ARROW1", "an Arrow file; save it as CSV"},
        {"%PDF-", "a PDF document; give the data as CSV"},
        {"BZh91AY", "packed with bzip2; unpack it, or use gzip"},
        {"\xFD"
         "7zXZ",
         "packed with xz; unpack it, or use gzip"},
        {"\x28\xB5\x2F\xFD", "packed with zstd; unpack it, or use gzip"},
    };
    if (source->ahead_length > 6 && memcmp(source->ahead + 1, "\n\0\0\0", 4) == 0 &&
        *source->ahead == 'X')
        return UL_BAD_DATA(source->ctx,
                           "%s is an R data file (.rds); read it with readRDS(), and give it to "
                           "the R package or save it with write.csv()",
                           source->name);
    for (size_t i = 0; i < UL_COUNT(OTHERS); i++)
        if (has_at(source, 0, OTHERS[i].magic))
            return UL_BAD_DATA(source->ctx, "%s is %s", source->name, OTHERS[i].what);
    return UNLURK_OK;
}

/* By its byte-order mark, or by where the zero bytes of plain letters fall. */
static const char *wide_encoding(const ul_source *source) {
    const char *head = source->ahead;
    if (source->ahead_length < 4)
        return NULL;
    if (memcmp(head, "\xFF\xFE\0\0", 4) == 0 || memcmp(head, "\0\0\xFE\xFF", 4) == 0)
        return "UTF-32";
    if (has_at(source, 0, "\xFF\xFE") || (head[0] && !head[1] && head[2] && !head[3]))
        return "UTF-16LE";
    if (has_at(source, 0, "\xFE\xFF") || (!head[0] && head[1] && !head[2] && head[3]))
        return "UTF-16BE";
    return NULL;
}

static unlurk_status read_text(ul_builder *builder, ul_source *source) {
    UL_TRY(refuse_other_formats(source));
    const char *encoding = ul_option_text(builder->options, UL_OPT_ENCODING);
    encoding = encoding ? encoding : wide_encoding(source);
    if (encoding) {
        UL_TRY(ul_source_decode(source, encoding));
        ul_put_text(builder->ctx, builder->reading, "encoding", encoding);
    }
    builder->place = "line";
    return ul_read_delimited(builder, &(ul_text_stream){ul_source_read, source, source->size},
                             false);
}

static unlurk_status read_any(ul_builder *builder, ul_source *source) {
    unlurk_context *ctx = builder->ctx;
    ul_stat_format format = UL_STATA;
    const char *stat_name = stat_format(source, &format);
    const bool workbook = has_at(source, 0, "PK\3\4");
    ul_put_text(ctx, builder->reading, "format",
                stat_name  ? stat_name
                : workbook ? "Excel workbook"
                           : "delimited text");
    ul_put(ctx, builder->reading, "gzip", json_boolean(source->gzip != NULL));
    if (!stat_name && !workbook)
        return read_text(builder, source);

    if (workbook && ul_holds_bytes(source->ahead, source->ahead_length,
                                   "application/vnd.oasis.opendocument", 34))
        return UL_BAD_DATA(ctx, "%s is an OpenDocument file (.ods); save it as .xlsx or CSV",
                           source->name);

    UL_TRY(ul_source_make_seekable(source));
#ifndef UL_NO_WORKBOOKS
    if (workbook)
        return ul_read_workbook(builder, source);
#endif
#ifndef UL_NO_READSTAT
    if (!workbook)
        return ul_read_stat_file(builder, source->file, format);
#endif
    return UL_BAD_DATA(
        ctx, "%s is a file of %s, but this unlurk was built without %s; save it as CSV",
        source->name, workbook ? "Excel" : stat_name, workbook ? "libzip and Expat" : "ReadStat");
}

unlurk_status ul_read_file(unlurk_context *ctx, ul_arena *arena, const char *path,
                           const unlurk_options *options, const ul_wanted *wanted, json_t *readings,
                           ul_table *table) {
    json_t *reading = NULL;
    UL_KEEP(ctx, reading, ul_put(ctx, readings, NULL, json_object()));
    *table =
        (ul_table){.source = strcmp(path, "-") == 0 ? "standard input" : path, .reading = reading};
    ul_put_text(ctx, reading, "file", path);

    ul_source source __attribute__((cleanup(ul_source_close)));
    ul_builder builder __attribute__((cleanup(ul_builder_free))) = {.ctx = ctx,
                                                                    .arena = arena,
                                                                    .options = options,
                                                                    .wanted = wanted,
                                                                    .table = table,
                                                                    .reading = reading,
                                                                    .place = "row"};
    UL_TRY(ul_source_open(ctx, path, table->source, &source));
    UL_TRY(read_any(&builder, &source));
    return ul_builder_finish(&builder);
}
