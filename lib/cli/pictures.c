/* A picture writer among a run's files. */
#include <stdlib.h>

#include "cli/private.h"
#include "dsp/memory.h"

static bool write_watched(void *state, const struct cvbs_picture *picture, struct cvbs_error *error)
{
    struct cvbs_cli_file *file = state;
    struct cvbs_picture_sink sink = cvbs_picture_writer_sink(file->pictures);
    return sink.write(sink.state, picture, error) || cvbs_cli_blame(file);
}

static bool finish_pictures(struct cvbs_cli *cli, struct cvbs_cli_file *file)
{
    if (!cvbs_picture_writer_finish(file->pictures, &cli->error))
        return false;
    if (cvbs_picture_writer_is_single(file->pictures) && cvbs_picture_writer_count(file->pictures) > 1)
        cvbs_cli_note(cli, "%s: wrote only the first picture; put %%04d in the name to number them all",
                      file->name);
    return true;
}

static void close_pictures(struct cvbs_cli_file *file)
{
    if (file->pictures)
        cvbs_picture_writer_close(file->pictures);
    free(file->inputs);
}

struct cvbs_cli_file *cvbs_cli_open_pictures(struct cvbs_cli *cli, const char *path,
                                             enum cvbs_picture_format format, int64_t first_number)
{
    if (!cvbs_picture_path_check(path, &cli->error))
        cvbs_cli_usage(cli, "%s: %s", path, cli->error.text);
    struct cvbs_cli_file *file = cvbs_cli_add_output(cli, path);
    if (!file)
        return NULL;
    file->close = close_pictures;
    file->inputs = cvbs_allocate(CVBS_INPUTS_LIMIT, sizeof(struct cvbs_input *), &cli->error);
    if (!file->inputs)
        return NULL;
    struct cvbs_picture_writer_settings settings = {.path = file->path,
                                                    .format = format,
                                                    .first_number = first_number,
                                                    .jobs = cli->jobs,
                                                    .rules = cvbs_cli_output_rules(cli, file->inputs)};
    file->pictures = cvbs_picture_writer_open(&settings, &cli->error);
    if (!file->pictures) {
        cvbs_cli_blame(file);
        return NULL;
    }
    file->finish = finish_pictures;
    file->picture_sink = (struct cvbs_picture_sink){.write = write_watched, .state = file};
    return file;
}
