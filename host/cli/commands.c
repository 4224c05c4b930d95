#include "host/cli/commands.h"

#include "host/cli/wrapping.h"

#include <string.h>

enum { SUMMARY_COLUMN = 14, HELP_COLUMN = 28, NARROW_HELP_COLUMN = 6, NARROW = 60 };
enum { LONGEST_LEAD = 80, LONGEST_CHOICES = 35 };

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
    print_wrapped(stream, "", 0,
                  "unlurk: how strong would a hidden confounder have to be to overturn a result?");
    fputs("\nUsage: unlurk COMMAND [DATA] [OPTIONS]\n\nCommands:\n", stream);
    for (size_t i = 0; unlurk_command_at(i); i++) {
        char lead[LONGEST_LEAD];
        snprintf(lead, sizeof lead, "  %s", command_at(i).name);
        print_wrapped(stream, lead, SUMMARY_COLUMN, command_at(i).summary);
    }
    fputs("\nExample:\n", stream);
    print_example(stream, command_at(0).example);
    fputs("\n", stream);
    print_wrapped(
        stream, "", 0,
        "`unlurk COMMAND --help` lists a command's options, and `unlurk --version` the release.");
}

static void print_heading(const char *heading) {
    printf("\n%s:\n", heading);
}

static void print_option(const char *dashes, const char *name, const char *value,
                         const char *help) {
    char lead[LONGEST_LEAD], longer[LONGEST_LEAD * 4];
    const int indent = text_columns(stdout) < NARROW ? NARROW_HELP_COLUMN : HELP_COLUMN;
    const bool has_many_choices = value && strlen(name) + strlen(value) > LONGEST_CHOICES;
    snprintf(lead, sizeof lead, "  %s%s%s%s", dashes, name, value ? " " : "",
             has_many_choices ? "WORD"
             : value          ? value
                              : "");
    snprintf(longer, sizeof longer, "%s: %s", help, has_many_choices ? value : "");
    for (char *bar = strchr(longer, '|'); bar; bar = strchr(bar, '|'))
        *bar = ' ';
    print_wrapped(stdout, lead, indent, has_many_choices ? longer : help);
}

void visit_options(const command *about, void (*visit_heading)(const char *heading),
                   void (*visit)(const char *dashes, const char *name, const char *value,
                                 const char *help)) {
    for (size_t h = 0; unlurk_heading_at(h); h++) {
        const char *heading = unlurk_heading_at(h), *name = NULL, *value = NULL, *help = NULL;
        bool has_begun = h == 0;
        if (has_begun)
            visit_heading(heading);
        for (size_t i = 0; (name = unlurk_option_at(about->name, i, &value, &help)); i++) {
            if (strcmp(unlurk_option_heading(name), heading) != 0)
                continue;
            if (!has_begun)
                visit_heading(heading);
            has_begun = true;
            visit("--", name, value, help);
        }
        if (h == 0 && about->output)
            visit("-o, --", "output", about->output, about->output_help);
        if (h == 0)
            visit("--", "json, --csv", NULL, "machine-readable output at full precision");
    }
}

void print_help(const command *about) {
    char line[LONGEST_LEAD * 2];
    snprintf(line, sizeof line, "unlurk %s: %s", about->name, about->summary);
    print_wrapped(stdout, "", 0, line);
    snprintf(line, sizeof line, "unlurk %s %s [OPTIONS]", about->name, about->operands);
    putchar('\n');
    print_wrapped(stdout, "Usage:", (int)sizeof "Usage:", line);
    putchar('\n');
    print_wrapped(stdout, "", 0, about->details);
    visit_options(about, print_heading, print_option);
    fputs("\nExample:\n", stdout);
    print_example(stdout, about->example);
}
