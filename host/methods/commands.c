/* The list of commands, as the C API offers it. */
#include "host/core/method.h"

typedef struct {
    const ul_method *method;
    const char *takes;
} command;

#define COMMAND(CONSTANT, name, takes) {&ul_##name##_method, #takes},
static const command COMMANDS[] = {UL_COMMANDS(COMMAND)};

#define FUNCTION_OF_data(name)                                                                     \
    unlurk_status unlurk_##name(unlurk_context *context, const unlurk_data *data,                  \
                                const unlurk_options *options, unlurk_result **result) {           \
        return ul_run_method(context, &ul_##name##_method,                                         \
                             (ul_request){.options = options, .data = data}, result);              \
    }
#define FUNCTION_OF_design(name)                                                                   \
    unlurk_status unlurk_##name(unlurk_context *context, const char *design,                       \
                                const unlurk_options *options, unlurk_result **result) {           \
        return ul_run_method(context, &ul_##name##_method,                                         \
                             (ul_request){.options = options, .design = design}, result);          \
    }
#define FUNCTION_OF_nothing(name)                                                                  \
    unlurk_status unlurk_##name(unlurk_context *context, unlurk_result **result) {                 \
        return ul_run_method(context, &ul_##name##_method, (ul_request){0}, result);               \
    }
#define FUNCTION(CONSTANT, name, takes) FUNCTION_OF_##takes(name)
UL_COMMANDS(FUNCTION)

static const command *find_command(const char *name) {
    for (size_t i = 0; name && i < UL_COUNT(COMMANDS); i++)
        if (strcmp(COMMANDS[i].method->name, name) == 0)
            return &COMMANDS[i];
    return NULL;
}

const char *unlurk_command_at(size_t index) {
    return index < UL_COUNT(COMMANDS) ? COMMANDS[index].method->name : NULL;
}

const char *unlurk_command_help(const char *name, const char *topic) {
    const command *found = find_command(name);
    if (!found || !topic)
        return NULL;
    const ul_help *help = &found->method->help;
    const char *const topics[][2] = {
        {"takes", found->takes},           {"operands", help->operands}, {"summary", help->summary},
        {"details", help->details},        {"example", help->example},   {"output", help->output},
        {"output-help", help->output_help}};
    for (size_t i = 0; i < UL_COUNT(topics); i++)
        if (strcmp(topics[i][0], topic) == 0)
            return topics[i][1];
    return NULL;
}

const char *unlurk_option_at(const char *method, size_t index, const char **value,
                             const char **help) {
    const command *found = find_command(method);
    return ul_option_at(found ? found->method->options : method ? 0 : ~0U, index, value, help);
}

unlurk_status unlurk_run(unlurk_context *context, const char *name, const unlurk_data *data,
                         const unlurk_options *options, unlurk_result **result) {
    const command *found = find_command(name);
    if (result)
        *result = NULL;
    if (!found)
        return UL_BAD_CALL(context, "there is no command '%s'; unlurk_command_at() lists them",
                           name ? name : "");
    if (strcmp(found->takes, "design") == 0)
        return UL_BAD_CALL(context, "%s takes a design, not data; call unlurk_%s()", name, name);
    return ul_run_method(context, found->method, (ul_request){.options = options, .data = data},
                         result);
}
