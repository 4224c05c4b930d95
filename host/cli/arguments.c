#include "host/cli/arguments.h"

#include <string.h>

static unlurk_status refuse(invocation *call, const char *fault, const char *word) {
    snprintf(call->error, sizeof call->error, "%s %s '%s'; see `unlurk %s --help`",
             call->command->name, fault, word, call->command->name);
    return UNLURK_ERR_ARGUMENT;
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

unlurk_status read_arguments(invocation *call, char **words) {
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
            char name[64];
            const char *equals = strchrnul(word, '='), *value = *equals ? equals + 1 : NULL;
            snprintf(name, sizeof name, "%.*s", (int)(equals - word - 2), word + 2);
            if (!value && takes_value(name) && words[1] && strncmp(words[1], "--", 2) != 0)
                value = *++words;
            status = set_option(call, name, value);
        }
    }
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
