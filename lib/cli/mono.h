/* An input's samples as one wave. */
#ifndef CVBS_CLI_MONO_H
#define CVBS_CLI_MONO_H

#include "cli/files.h"
#include "dsp/wave.h"

/* The mean of the channels of a file that has a reader,
 * in volts, at the container's rate. Needs no closing. */
struct cvbs_wave cvbs_cli_mono_wave(struct cvbs_cli_file *file);

#endif
