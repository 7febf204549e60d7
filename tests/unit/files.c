/* Outputs that lose nothing, inputs that can be stopped, and the names of numbered files. */
#include <errno.h>
#include <fcntl.h>

#include "io/numbered_name.h"
#include "io/output.h"
#include "scratch.h"

static struct cvbs_error error;

static void write_text(const char *path, const char *text, bool commit)
{
    struct cvbs_output *output = cvbs_output_open(path, NULL, &error);
    CHECK(output && cvbs_output_write(output, text, strlen(text), &error));
    CHECK(!commit || cvbs_output_commit(output, &error));
    cvbs_output_close(output);
}

static bool holds(const char *path, const char *text)
{
    struct cvbs_input *input = cvbs_input_open(path, CVBS_NO_STOP, &error);
    bool same =
        input && cvbs_input_matches(input, 0, text) && cvbs_input_source(input)->size_bytes == strlen(text);
    cvbs_input_close(input);
    return same;
}

static void test_replacing(void)
{
    struct stat status;
    write_text("file", "never", false);
    CHECK(access("file", F_OK) != 0);
    CHECK(symlink("file", "link") == 0);
    write_text("link", "old", true);
    CHECK(chmod("file", 0640) == 0);
    write_text("file", "failed", false);
    CHECK(holds("file", "old"));
    write_text("link", "new", true);
    CHECK(holds("file", "new") && lstat("link", &status) == 0 && S_ISLNK(status.st_mode));
    CHECK(stat("file", &status) == 0 && (status.st_mode & 0777) == 0640);

    struct cvbs_input *input = cvbs_input_open("file", CVBS_NO_STOP, &error);
    CHECK(!cvbs_output_open("link", &(struct cvbs_output_rules){&input, 1, false}, &error));
    CHECK(strstr(error.text, "also an input"));
    cvbs_input_close(input);
    CHECK(!cvbs_output_open(".", NULL, &error) && strstr(error.text, "directory"));
    CHECK(!cvbs_input_open(".", CVBS_NO_STOP, &error) && strstr(error.text, "directory"));
    CHECK(!cvbs_output_open("missing/file", NULL, &error) && error.system == ENOENT);
    CHECK(unlink("file") == 0 && unlink("link") == 0);
}

static void test_fifo(void)
{
    int stop[2];
    char bytes[8];
    signal(SIGPIPE, SIG_IGN);
    CHECK(pipe(stop) == 0 && mkfifo("fifo", 0600) == 0);
    struct cvbs_input *input = cvbs_input_open("fifo", stop[0], &error);
    struct cvbs_output *output = cvbs_output_open("fifo", NULL, &error);
    CHECK(input && output && !cvbs_output_can_patch(output) && !cvbs_input_is_ready(input));
    CHECK(cvbs_output_write(output, "abc", 3, &error) && cvbs_input_matches(input, 1, "bc"));
    CHECK(write(stop[1], "", 1) == 1);
    CHECK(cvbs_source_fill(cvbs_input_source(input), bytes, sizeof bytes, &error) == 3 &&
          cvbs_input_stopped(input));
    cvbs_input_close(input);
    CHECK(!cvbs_output_write(output, "d", 1, &error) && error.system == EPIPE);
    cvbs_output_close(output);
    CHECK(unlink("fifo") == 0);
}

static bool names(const char *pattern, const char *wanted, bool wanted_numbered)
{
    char name[PATH_MAX];
    bool numbered = false;
    return cvbs_numbered_name(pattern, 12, name, &numbered, &error) && strcmp(name, wanted) == 0 &&
           numbered == wanted_numbered;
}

int main(void)
{
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s/cvbs-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    CHECK(mkdtemp(folder) && chdir(folder) == 0);
    test_replacing();
    test_fifo();
    CHECK(rmdir(folder) == 0); /* so no draft is left */

    CHECK(names("f-%04d.png", "f-0012.png", true) && names("%d%%", "12%", true) && names("%1d", "12", true));
    CHECK(names("100%%d.png", "100%d.png", false) && names("%s%n 5%", "%s%n 5%", false));
    CHECK(!names("%d-%d", "12-12", true) && strstr(error.text, "more than one"));
    CHECK(!names("%99999999999999999999d", "", true) && strstr(error.text, "digits"));
    return 0;
}
