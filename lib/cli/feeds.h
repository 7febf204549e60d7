/* Several inputs that are read in step, each a signal or pictures, and the sending of a wall made of them. */
#ifndef CVBS_CLI_FEEDS_H
#define CVBS_CLI_FEEDS_H

#include "cli/signal.h"
#include "compose/sender.h"
#include "compose/wall.h"

enum { CVBS_FEEDS_LIMIT = 9 };

/* Starts as all zero, and is closed whether or not all went well. */
struct cvbs_cli_feeds {
    int count;
    struct cvbs_cli_file *files[CVBS_FEEDS_LIMIT];
    struct cvbs_receiver *receivers[CVBS_FEEDS_LIMIT]; /* NULL for pictures */
    struct cvbs_framesync *feeds[CVBS_FEEDS_LIMIT];
    struct cvbs_cli_file *output;
    struct cvbs_workers *workers;
};

/* Opens the inputs, so that one writer may feed them all, and the output. Nothing is read yet. */
bool cvbs_cli_open_feeds(struct cvbs_cli *cli, struct cvbs_cli_feeds *feeds, const char *const *paths,
                         int count);
/* Finds out what the inputs from `first` on are. The common options for input apply to them all. */
bool cvbs_cli_identify_feeds(struct cvbs_cli *cli, struct cvbs_cli_feeds *feeds, int first);
/* Makes input `index` a feed. The settings' receiver, pictures and workers are filled in here. */
struct cvbs_framesync *cvbs_cli_start_feed(struct cvbs_cli *cli, struct cvbs_cli_feeds *feeds, int index,
                                           struct cvbs_framesync_settings settings);
/* Reports the feeds' damage, or blames the one that failed. */
void cvbs_cli_close_feeds(struct cvbs_cli *cli, struct cvbs_cli_feeds *feeds);

/* The first signal's standard, unless one is given,
 * and its rate, unless -R gives one; else PAL at 40 MS/s. */
struct cvbs_encoder_options cvbs_cli_encoding(const struct cvbs_cli *cli, const struct cvbs_cli_feeds *feeds,
                                              const struct cvbs_standard *standard);

typedef struct cvbs_sender *cvbs_sender_opener(const struct cvbs_encoder_options *options,
                                               const void *context, struct cvbs_error *error);

/* Sends all frames, or -n of them, to the output. Without an opener they are encoded as they are. */
bool cvbs_cli_send_wall(struct cvbs_cli *cli, struct cvbs_cli_feeds *feeds, struct cvbs_wall_settings *wall,
                        struct cvbs_encoder_options encoding, cvbs_sender_opener *opener,
                        const void *context);

#endif
