#include "host/cli/commands.h"

#include <string.h>

enum { HELP_COLUMN = 30, HELP_WIDTH = 88 };

command find_command(const char *name) {
    const char *takes = unlurk_command_help(name, "takes");
    if (!takes)
        return (command){0};
    return (command){.name = name,
                     .operands = unlurk_command_help(name, "operands"),
                     .summary = unlurk_command_help(name, "summary"),
                     .takes_data = strcmp(takes, "data") == 0,
                     .takes_design = strcmp(takes, "design") == 0,
                     .output = unlurk_command_help(name, "output"),
                     .output_help = unlurk_command_help(name, "output-help"),
                     .details = unlurk_command_help(name, "details"),
                     .example = unlurk_command_help(name, "example")};
}

command command_at(size_t index) {
    return find_command(unlurk_command_at(index));
}

void print_overview(FILE *stream) {
    fputs("unlurk: how strong would a hidden confounder have to be to overturn a result?\n\n"
          "Usage: unlurk COMMAND [ARGUMENTS] [OPTIONS]\n\nCommands:\n",
          stream);
    for (size_t i = 0; unlurk_command_at(i); i++)
        fprintf(stream, "  %-12s%s\n", command_at(i).name, command_at(i).summary);
    fputs("\nExamples:\n", stream);
    for (size_t i = 0; unlurk_command_at(i); i++)
        fprintf(stream, "  %s\n", command_at(i).example);
    fputs("\n`unlurk COMMAND --help` lists a command's options, and `unlurk --version` the "
          "release.\n",
          stream);
}

static void print_option(const char *dashes, const char *name, const char *value,
                         const char *help) {
    int column = printf("  %s%s %s", dashes, name, value ? value : "");
    for (bool first = true; *help; first = false) {
        const int length = (int)strcspn(help, " ");
        if (first ? column >= HELP_COLUMN : column + 1 + length > HELP_WIDTH)
            column = printf("\n") - 1;
        column +=
            printf("%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", length, help);
        help += length + (help[length] == ' ');
    }
    putchar('\n');
}

void visit_options(const command *about, void (*visit)(const char *dashes, const char *name,
                                                       const char *value, const char *help)) {
    for (size_t i = 0;; i++) {
        const char *value = NULL, *help = NULL,
                   *name = unlurk_option_at(about->name, i, &value, &help);
        if (!name)
            break;
        visit("--", name, value, help);
    }
    if (about->output)
        visit("-o, --", "output", about->output, about->output_help);
    visit("--", "json, --csv", NULL, "machine-readable output at full precision");
}

void print_help(const command *about) {
    printf("unlurk %s: %s\n\nUsage: unlurk %s %s%s[OPTIONS]\n\n%s\n\nOptions:\n", about->name,
           about->summary, about->name, about->operands, *about->operands ? " " : "",
           about->details);
    visit_options(about, print_option);
    printf("\nExample:\n  %s\n", about->example);
}
