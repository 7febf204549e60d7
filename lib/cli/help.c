/* --help, laid out from the option table. */
#include <stdio.h>
#include <string.h>

#include "cli/private.h"

enum { PAGE_COLUMNS = 79, HELP_COLUMN = 26, TEXT_BYTES = 1024 };

/* Prints from column `indent` on, and ends the line. */
static void print_wrapped(const char *text, int indent)
{
    int column = indent;
    while (*text) {
        int length = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + length > PAGE_COLUMNS)
            column = printf("\n%*s", indent, "") - 1;
        column += printf("%s%.*s", column > indent ? " " : "", length, text);
        text += length;
        text += strspn(text, " \n");
    }
    putchar('\n');
}

static void print_option(const struct cvbs_option *option)
{
    int column = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
    column += printf("--%s", option->name);
    if (option->alias)
        column += printf(", --%s", option->alias);
    if (option->argument)
        column += printf(" %s", option->argument);
    if (column + 2 > HELP_COLUMN)
        printf("\n%*s", HELP_COLUMN, "");
    else
        printf("%*s", HELP_COLUMN - column, "");

    char choices[TEXT_BYTES], text[2 * TEXT_BYTES];
    cvbs_choices_text(&option->choices, choices, sizeof choices);
    snprintf(text, sizeof text, "%s%s%s", option->help, *choices ? ": " : "", choices);
    print_wrapped(text, HELP_COLUMN);
}

void cvbs_cli_print_help(const struct cvbs_cli *cli)
{
    printf("Usage: %s [options] %s\n", cli->name, cli->tool->operands);
    print_wrapped(cli->tool->summary, 0);
    printf("\nOptions:\n");
    for (int n = 0; n < cli->option_count; n++)
        if (cli->options[n].help)
            print_option(&cli->options[n]);
    printf("\nExamples:\n");
    for (const char *line = cli->tool->examples; *line; line += strspn(line, "\n")) {
        int length = (int)strcspn(line, "\n");
        printf("  %.*s\n", length, line);
        line += length;
    }
}
