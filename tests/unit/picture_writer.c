/* What a writer leaves behind when no picture comes. */
#include "io/picture_writer.h"

#include <sys/stat.h>
#include <unistd.h>

#include "check.h"

enum { NO_FILE = -1 };

static bool write_nothing(const char *path, bool allowed)
{
    struct cvbs_error error;
    struct cvbs_picture_writer_settings settings = {.path = path,
                                                    .format = cvbs_picture_format_of_path(path)};
    struct cvbs_picture_writer *writer = cvbs_picture_writer_open(&settings, &error);
    CHECK(writer);
    if (allowed)
        cvbs_picture_writer_allow_empty(writer);
    bool finished = cvbs_picture_writer_finish(writer, &error);
    cvbs_picture_writer_close(writer);
    return finished;
}

static off_t size_of(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_size : NO_FILE;
}

int main(void)
{
    char folder[] = "/tmp/picture_writer-XXXXXX";
    CHECK(mkdtemp(folder) && chdir(folder) == 0);
    CHECK(!write_nothing("a.pgm", false) && size_of("a.pgm") == NO_FILE);
    CHECK(write_nothing("a.pgm", true) && size_of("a.pgm") == 0 && unlink("a.pgm") == 0);
    CHECK(write_nothing("a.y4m", true) && size_of("a.y4m") == 0 && unlink("a.y4m") == 0);
    CHECK(write_nothing("a.png", true) && write_nothing("a.tiff", true) && write_nothing("%d.pgm", true));
    CHECK(rmdir(folder) == 0); /* so those made no file */
    return 0;
}
