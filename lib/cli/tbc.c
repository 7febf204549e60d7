/* A .tbc and its .tbc.json among a run's files. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/private.h"
#include "dsp/memory.h"

static bool finish_tbc(struct cvbs_cli *cli, struct cvbs_cli_file *file)
{
    return cvbs_tbc_writer_finish(file->tbc, &cli->error);
}

static void close_tbc(struct cvbs_cli_file *file)
{
    free(file->tbc);
}

struct cvbs_cli_file *cvbs_cli_open_tbc(struct cvbs_cli *cli, const char *path)
{
    struct cvbs_cli_file *file = cvbs_cli_open_output(cli, path, CVBS_CONTENT_ANY);
    if (!file || !(file->tbc = cvbs_allocate(1, sizeof *file->tbc, &cli->error)))
        return NULL;
    file->finish = finish_tbc;
    file->close = close_tbc;
    file->tbc->samples = file->sink;
    if (!cvbs_output_is_named_file(file->output)) {
        cvbs_cli_verbose(cli, "%s: is not a named file, so no .tbc.json is written", file->name);
        return file;
    }
    char json_path[PATH_MAX + sizeof ".json"];
    snprintf(json_path, sizeof json_path, "%s.json", path);
    struct cvbs_cli_file *json = cvbs_cli_open_output(cli, json_path, CVBS_CONTENT_JSON);
    if (!json)
        return NULL;
    file->tbc->json = json->sink;
    return file;
}
