/*
 * Pipes that are written side by side without deadlock, in whatever order their readers open and read them.
 * A slow reader holds the writer back. What a reader that has stopped does not take, while another has
 * nothing to read, waits in a nameless file in $TMPDIR. A pipe that its reader closes is passed over.
 */
#ifndef CVBS_IO_SPOOL_H
#define CVBS_IO_SPOOL_H

#include "io/input.h"

enum { CVBS_SPOOL_PIPES_LIMIT = 32 };

struct cvbs_spool;

/* Once `stop_descriptor` is readable, nothing more is written or waited for. */
struct cvbs_spool *cvbs_spool_open(int stop_descriptor, struct cvbs_error *error);
void cvbs_spool_close(struct cvbs_spool *spool);

/* Whether the path, or standard output for "-", is a pipe or FIFO. */
bool cvbs_spool_takes(const char *path);
/* The path must outlive the spool. The pipe may not be `input`, nor one that was added before. */
bool cvbs_spool_add(struct cvbs_spool *spool, const char *path, const struct cvbs_input *input,
                    struct cvbs_sink *sink, struct cvbs_error *error);
/* Takes a sink's state. The pipe is closed as soon as all that was written has gone into it. */
void cvbs_spool_end(void *sink_state);

/* Goes on feeding the pipes until `input` can be read or nothing is left to do. */
bool cvbs_spool_serve(struct cvbs_spool *spool, struct cvbs_input *input, struct cvbs_error *error);
/* Ends all pipes, and waits until they are closed. */
bool cvbs_spool_finish(struct cvbs_spool *spool, struct cvbs_error *error);
int cvbs_spool_abandoned(const struct cvbs_spool *spool); /* pipes that their readers closed early */

#endif
