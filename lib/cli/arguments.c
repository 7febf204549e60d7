/* Reads the command line against the option table, with getopt_long. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/private.h"

enum { FIRST_LONG_CODE = 256 }; /* above every letter */

struct getopt_tables {
    struct option names[2 * CVBS_OPTIONS_LIMIT + 1];
    char letters[2 * CVBS_OPTIONS_LIMIT + 2];
};

static void fill_getopt_tables(const struct cvbs_cli *cli, struct getopt_tables *tables)
{
    struct option *name = tables->names;
    char *letter = tables->letters;
    *letter++ = ':';
    for (int n = 0; n < cli->option_count; n++) {
        const struct cvbs_option *option = &cli->options[n];
        int takes = option->argument ? required_argument : no_argument;
        *name++ = (struct option){option->name, takes, NULL, FIRST_LONG_CODE + n};
        if (option->alias)
            *name++ = (struct option){option->alias, takes, NULL, FIRST_LONG_CODE + n};
        if (option->letter)
            *letter++ = option->letter;
        if (option->letter && option->argument)
            *letter++ = ':';
    }
}

/* The row that getopt_long means by a code, or -1. */
static int row_of(const struct cvbs_cli *cli, int code)
{
    if (code >= FIRST_LONG_CODE)
        return code - FIRST_LONG_CODE;
    for (int n = 0; n < cli->option_count; n++)
        if (code && cli->options[n].letter == code)
            return n;
    return -1;
}

static bool starts_an_option(const struct cvbs_cli *cli, const char *start)
{
    for (int n = 0; n < cli->option_count; n++)
        if (strncmp(cli->options[n].name, start, strcspn(start, "=")) == 0)
            return true;
    return false;
}

static _Noreturn void refuse_option(struct cvbs_cli *cli, const char *word)
{
    int row = row_of(cli, optopt);
    if (row >= 0 && cli->options[row].argument)
        cvbs_cli_usage(cli, "--%s needs a value; see %s --help", cli->options[row].name, cli->name);
    if (row >= 0)
        cvbs_cli_usage(cli, "--%s takes no value; see %s --help", cli->options[row].name, cli->name);
    if (optopt)
        cvbs_cli_usage(cli, "unknown option -%c; see %s --help", optopt, cli->name);
    if (starts_an_option(cli, word + strlen("--")))
        cvbs_cli_usage(cli, "%s is short for more than one option; spell it out", word);
    cvbs_cli_usage(cli, "unknown option %s; see %s --help", word, cli->name);
}

static _Noreturn void inform(struct cvbs_cli *cli, enum cvbs_common_option request)
{
    if (request == CVBS_OPTION_HELP)
        cvbs_cli_print_help(cli);
    else if (request == CVBS_OPTION_VERSION)
        printf("%s (cvbstools) %s\n", cli->name, CVBS_VERSION);
    else if (strcmp(optarg, "bash") == 0 || strcmp(optarg, "zsh") == 0)
        cvbs_cli_print_completions(cli, optarg);
    else
        cvbs_cli_usage(cli, "--completions: choose from bash zsh");
    exit(cvbs_cli_finish(cli, true));
}

static void read_options(struct cvbs_cli *cli, int argc, char **argv)
{
    struct getopt_tables tables = {0};
    fill_getopt_tables(cli, &tables);
    int code = 0;
    while ((code = getopt_long(argc, argv, tables.letters, tables.names, NULL)) != -1) {
        int row = row_of(cli, code);
        if (row < 0)
            refuse_option(cli, argv[optind - 1]);
        const struct cvbs_option *option = &cli->options[row];
        if (option->common >= CVBS_OPTION_HELP)
            inform(cli, option->common);
        if (!cvbs_option_store(option, optarg, &cli->error))
            cvbs_cli_usage(cli, "--%s: %s", option->name, cli->error.text);
        cli->given[row] = true;
    }
}

static void read_operands(struct cvbs_cli *cli, int count, char **operands)
{
    static const char *const standard_input[] = {"-"};
    const struct cvbs_tool *tool = cli->tool;
    cli->files = count ? (const char *const *)operands : standard_input;
    cli->file_count = count ? count : 1;
    if (count > tool->max_files)
        cvbs_cli_usage(cli, "%s: too many files; give at most %d, and name the output with -o",
                       operands[tool->max_files], tool->max_files);
    if (cli->file_count < tool->min_files)
        cvbs_cli_usage(cli, "too few files; usage: %s [options] %s", cli->name, tool->operands);
}

/* A tool whose name belongs to another program is installed with "cvbs" in front. */
static const char *called_name(const struct cvbs_tool *tool, const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    return strncmp(name, "cvbs", 4) == 0 && strcmp(name + 4, tool->name) == 0 ? name : tool->name;
}

void cvbs_cli_start(struct cvbs_cli *cli, const struct cvbs_tool *tool, int argc, char **argv)
{
    *cli = (struct cvbs_cli){.tool = tool, .name = called_name(tool, argc ? argv[0] : "")};
    cvbs_cli_build_table(cli);
    cvbs_cli_catch_signals();
    read_options(cli, argc, argv);
    read_operands(cli, argc - optind, argv + optind);
    cvbs_cli_start_progress(cli);
}
