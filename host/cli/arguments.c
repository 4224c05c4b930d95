#include "host/cli/arguments.h"

#include <stdlib.h>
#include <string.h>

static unlurk_status refuse(invocation *call, const char *fault, const char *word) {
    snprintf(call->error, sizeof call->error, "%s %s '%s'; see `unlurk %s --help`",
             call->command->name, fault, word, call->command->name);
    return UNLURK_ERR_ARGUMENT;
}

static unlurk_status run_out_of_memory(invocation *call) {
    snprintf(call->error, sizeof call->error, "out of memory");
    return UNLURK_ERR_MEMORY;
}

static bool takes_value(const char *name) {
    for (size_t i = 0;; i++) {
        const char *value = NULL, *known = unlurk_option_at(NULL, i, &value, NULL);
        if (!known || strcmp(known, name) == 0)
            return known ? value != NULL : strcmp(name, "output") == 0;
    }
}

static unlurk_status add_operand(invocation *call, const char *word) {
    if (call->command->takes_data)
        return unlurk_data_add_file(call->context, call->data, word);
    if (call->design || !call->command->takes_design)
        return refuse(call, "does not expect", word);
    call->design = word;
    return UNLURK_OK;
}

static unlurk_status set_option(invocation *call, const char *name, const char *value) {
    if (strcmp(name, "json") == 0 || strcmp(name, "csv") == 0) {
        const unlurk_format format = *name == 'j' ? UNLURK_FORMAT_JSON : UNLURK_FORMAT_CSV;
        if (call->format != UNLURK_FORMAT_TEXT && call->format != format)
            return refuse(call, "writes one format at a time, but was given", "--json --csv");
        call->format = format;
        return value ? refuse(call, "does not expect", value) : UNLURK_OK;
    }
    if (strcmp(name, "output") != 0) {
        const unlurk_status status = unlurk_options_set(call->context, call->options, name, value);
        return status == UNLURK_OK && !*call->command->operands
                   ? refuse(call, "does not take", name)
                   : status;
    }
    if (!call->command->output)
        return refuse(call, "prints its result; redirect it with > instead of", "-o");
    if (!value || !*value)
        return refuse(call, "needs a name after", "-o");
    if (call->output_count == (call->command->takes_data ? 1 : MOST_OUTPUTS))
        return refuse(call, "has one -o too many:", value);
    call->outputs[call->output_count++] =
        strcmp(value, "-") == 0 && !call->command->takes_data ? "/dev/stdout" : value;
    return UNLURK_OK;
}

/* Whether the command takes a list of names or terms for an option. */
static bool takes_list(const invocation *call, const char *name) {
    static const char *const LISTS[] = {"TERMS", "COLUMNS", "NAMES", "WORDS", "NAME=TEXT,..."};
    const char *value = NULL, *known = "";
    for (size_t i = 0; known && strcmp(known, name) != 0; i++)
        known = unlurk_option_at(call->command->name, i, &value, NULL);
    for (size_t i = 0; known && value && i < sizeof LISTS / sizeof *LISTS; i++)
        if (strcmp(value, LISTS[i]) == 0)
            return true;
    return false;
}

typedef struct {
    char name[64];
    const char *value;
    char *joined; /* holds the value, if it was given in parts */
} given_option;

/* Lists that are given twice are joined. Of other values the later stands. */
static unlurk_status repeat_option(invocation *call, given_option *option, const char *value) {
    const char *before = option->value;
    option->value = value;
    if (!takes_list(call, option->name)) {
        const size_t used = strlen(call->repeats);
        if (strcmp(before, value) != 0)
            snprintf(call->repeats + used, sizeof call->repeats - used,
                     "%s--%s is given twice, so %.60s is used and not %.60s", used ? "; " : "",
                     option->name, value, before);
        return UNLURK_OK;
    }
    const size_t size = strlen(before) + strlen(value) + 2;
    char *joined = malloc(size);
    if (!joined)
        return run_out_of_memory(call);
    snprintf(joined, size, "%s%s%s", before, *before ? "," : "", value);
    free(option->joined);
    option->value = option->joined = joined;
    return UNLURK_OK;
}

/* An option with a value waits for any repeat. `options` ends at the first with no name. */
static unlurk_status note_option(invocation *call, given_option *options, given_option next) {
    if (!next.value || !takes_value(next.name) || strcmp(next.name, "output") == 0)
        return set_option(call, next.name, next.value);
    for (; *options->name; options++)
        if (strcmp(options->name, next.name) == 0)
            return repeat_option(call, options, next.value);
    *options = next;
    return UNLURK_OK;
}

static unlurk_status read_words(invocation *call, char **words, given_option *options) {
    unlurk_status status = UNLURK_OK;
    for (bool options_ended = false; *words && status == UNLURK_OK; words++) {
        const char *word = strcmp(*words, "-o") == 0 && !options_ended ? "--output" : *words;
        if (options_ended || word[0] != '-' || !word[1]) {
            status = add_operand(call, word);
        } else if (word[1] != '-') {
            status = refuse(call, "has no option", word);
        } else if (!word[2]) {
            options_ended = true;
        } else {
            const char *equals = word + strcspn(word, "=");
            given_option next = {.value = *equals ? equals + 1 : NULL};
            snprintf(next.name, sizeof next.name, "%.*s", (int)(equals - word - 2), word + 2);
            if (!next.value && takes_value(next.name) && words[1] &&
                strncmp(words[1], "--", 2) != 0)
                next.value = *++words;
            status = note_option(call, options, next);
        }
    }
    return status;
}

unlurk_status read_arguments(invocation *call, char **words) {
    size_t count = 0;
    while (words[count])
        count++;
    given_option *options = calloc(count + 1, sizeof *options);
    if (!options)
        return run_out_of_memory(call);
    unlurk_status status = read_words(call, words, options);
    for (given_option *option = options; *option->name; option++) {
        if (status == UNLURK_OK)
            status = set_option(call, option->name, option->value);
        free(option->joined);
    }
    free(options);
    return status;
}

unlurk_status run_method(const invocation *call, unlurk_result **result) {
    if (!call->command->takes_design)
        return unlurk_run(call->context, call->command->name, call->data, call->options, result);
    if (call->output_count > 0)
        return unlurk_write_sample(call->context, call->design, call->options, call->outputs,
                                   call->output_count);
    return unlurk_simulate(call->context, call->design, call->options, result);
}
