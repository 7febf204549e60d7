/* The bash and zsh completion scripts, written from the option table for `make completions`. */
#include <stdio.h>
#include <string.h>

#include "cli/private.h"

enum { TEXT_BYTES = 1024 };

static void print_spellings(const struct cvbs_option *option, const char *separator)
{
    if (option->letter)
        printf("-%c%s", option->letter, separator);
    if (option->alias)
        printf("--%s%s", option->alias, separator);
    printf("--%s", option->name);
}

/* An empty reply falls back on file names, except where the case turns that off. */
static void print_bash_case(const struct cvbs_option *option)
{
    char choices[TEXT_BYTES];
    printf("    ");
    print_spellings(option, " | ");
    if (option->file)
        printf(") return ;;\n");
    else
        printf(") words='%s' ;;\n", cvbs_choices_text(&option->choices, choices, sizeof choices));
}

static void print_bash(const struct cvbs_cli *cli)
{
    printf("# shellcheck shell=bash\n"
           "# Made by `make completions` from the option table.\n"
           "_%s() {\n"
           "    local word=$2 option=$3 words\n"
           "    [[ $option == = ]] && option=${COMP_WORDS[COMP_CWORD - 2]}\n"
           "    case $option in\n",
           cli->name);
    for (int n = 0; n < cli->option_count; n++)
        if (cli->options[n].help && cli->options[n].argument)
            print_bash_case(&cli->options[n]);
    printf("    *)\n"
           "        [[ $word == -* ]] || return\n"
           "        words='");
    for (int n = 0; n < cli->option_count; n++)
        if (cli->options[n].help) {
            printf("%s", n ? " " : "");
            print_spellings(&cli->options[n], " ");
        }
    printf("'\n"
           "        ;;\n"
           "    esac\n"
           "    compopt +o default 2>/dev/null\n"
           "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\")\n"
           "}\n"
           "complete -o default -F _%s %s\n",
           cli->name, cli->name);
}

/* For the inside of a single-quoted specification of _arguments. */
static void print_zsh_text(const char *text)
{
    for (; *text; text++)
        if (*text == '\'')
            printf("'\\''");
        else
            printf("%s%c", strchr("[]:\\", *text) ? "\\" : "", *text);
}

static void print_zsh_spelling(const struct cvbs_option *option, const char *dashes, const char *name,
                               const char *joint)
{
    char choices[TEXT_BYTES];
    printf("    '%s%s%s%s[", option->used || option->parse ? "*" : "", dashes, name,
           option->argument ? joint : "");
    print_zsh_text(option->help);
    printf("]");
    if (option->argument) {
        printf(":");
        print_zsh_text(option->argument);
        if (option->choices.count)
            printf(":(%s)", cvbs_choices_text(&option->choices, choices, sizeof choices));
        else
            printf(":%s", option->file ? "_files" : " ");
    }
    printf("' \\\n");
}

static void print_zsh(const struct cvbs_cli *cli)
{
    printf("#compdef %s\n"
           "# Made by `make completions` from the option table.\n"
           "_arguments -s -S \\\n",
           cli->name);
    for (int n = 0; n < cli->option_count; n++) {
        const struct cvbs_option *option = &cli->options[n];
        if (!option->help)
            continue;
        if (option->letter)
            print_zsh_spelling(option, "-", (char[]){option->letter, '\0'}, "+");
        print_zsh_spelling(option, "--", option->name, "=");
        if (option->alias)
            print_zsh_spelling(option, "--", option->alias, "=");
    }
    printf("    '*:file:_files'\n");
}

void cvbs_cli_print_completions(const struct cvbs_cli *cli, const char *shell)
{
    if (strcmp(shell, "bash") == 0)
        print_bash(cli);
    else
        print_zsh(cli);
}
