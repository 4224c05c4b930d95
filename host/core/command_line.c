#include "host/core/command_line.h"

static void add_word(ul_text *line, const char *word) {
    static const char PLAIN[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,:/";
    const bool quoted = !*word || word[strspn(word, PLAIN)];
    ul_append(line, "'", quoted);
    for (const char *at = word; *at; at++)
        ul_append(line, *at == '\'' ? "'\\''" : at, *at == '\'' ? 4 : 1);
    ul_append(line, "'", quoted);
}

void ul_put_command(unlurk_context *ctx, const ul_request *request, json_t *result) {
    UL_TEXT(line);
    ul_print(&line, "unlurk %s%s", request->method->name,
             ctx->files || (ul_given(request->options, UL_OPT_ESTIMATE) && !ul_find(result, "n"))
                 ? ""
                 : " DATA");
    UL_EACH_AT (file, ctx->files, "") {
        const char *path = ul_text_at(file, "file");
        ul_print(&line, " %s", path[0] == '-' && path[1] ? "./" : "");
        add_word(&line, path);
    }
    for (ul_option option = 0; option < UL_OPTION_COUNT; option++) {
        if (!ul_given(request->options, option) || option == UL_OPT_THREADS)
            continue;
        ul_print(&line, " --%s", ul_option_name(option));
        if (ul_option_is_flag(option))
            continue;
        const char *value = ul_option_text(request->options, option);
        ul_print(&line, "%s", strncmp(value, "--", 2) == 0 ? "=" : " ");
        add_word(&line, value);
    }
    ul_put_built_text(ctx, result, "command", &line);
    ul_put_text(ctx, result, "version", UL_VERSION);
}
