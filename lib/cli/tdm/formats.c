/* What the formats of tdmmux and tdmdemux share. */
#include "cli/tdm/formats.h"

static bool lists(const char *list, const char *name)
{
    const size_t length = strlen(name);
    for (const char *at = list; (at = strstr(at, name)); at++)
        if ((at == list || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
            return true;
    return false;
}

void cvbs_cli_check_tdm_options(struct cvbs_cli *cli, const struct cvbs_tdm_format *formats, size_t count,
                                const struct cvbs_tdm_format *chosen)
{
    for (int row = 0; row < cli->option_count; row++) {
        const char *name = cli->options[row].name;
        for (size_t n = 0; n < count && cli->given[row] && !lists(chosen->options, name); n++)
            if (lists(formats[n].options, name))
                cvbs_cli_usage(cli, "--%s is for the %s format, and this is %s", name, formats[n].name,
                               chosen->name);
    }
}

static bool flush_input(void *state, struct cvbs_error *error)
{
    struct cvbs_tdm_input *input = state;
    return !input->flush || input->flush(input->flush_state, error);
}

static void choose_framings(const struct cvbs_demux_options *options, struct cvbs_framing *framings)
{
    memcpy(framings, cvbs_framings, CVBS_FRAMING_OWN_COUNT * sizeof *framings);
    /* Only frames with a right CRC are of use here, and one of those is proof enough. */
    framings[CVBS_FRAMING_SLOTS].lock = 1;
    framings[CVBS_FRAMING_SLOTS].verify = cvbs_slots_verify;
    if (options->word.bits)
        framings[CVBS_FRAMING_LINK].word = options->word;
}

int cvbs_cli_align_tdm(struct cvbs_cli *cli, const struct cvbs_demux_options *options, int framing,
                       struct cvbs_tdm_input *input)
{
    *input = (struct cvbs_tdm_input){.file = cvbs_cli_open_input(cli, cli->files[0])};
    if (!input->file || !cvbs_input_require_data(input->file->input, &cli->error))
        return -1;
    choose_framings(options, input->framings);
    struct cvbs_bit_source source = {.bytes = input->file->source,
                                     .unpacked = options->unpacked,
                                     .flush = flush_input,
                                     .flush_state = input};
    struct cvbs_aligner_settings settings = {.framings = input->framings + CVBS_MAX(framing, 0),
                                             .framing_count = framing < 0 ? CVBS_FRAMING_OWN_COUNT : 1};
    input->aligner = cvbs_aligner_open(&source, &settings, &cli->error);
    if (input->aligner && framing != CVBS_FRAMING_SLOTS && !options->word.bits)
        cvbs_aligner_learn_word(input->aligner, &input->framings[CVBS_FRAMING_LINK]);
    int got = input->aligner ? cvbs_aligner_next(input->aligner, &input->frame) : -1;
    if (got == 0)
        cvbs_fail(&cli->error, "no whole %s frame found; %s",
                  framing < 0 ? "slots or link" : settings.framings->name,
                  framing < 0 ? "for video give -f line or -f sample, else check --word and --unpacked"
                              : "check -f, --word and --unpacked");
    if (got <= 0)
        return -1;
    struct cvbs_alignment state = cvbs_aligner_state(input->aligner);
    cvbs_cli_verbose(cli, "%s frames from bit %llu%s", state.framing->name,
                     (unsigned long long)state.first_bit, state.inverted ? ", inverted" : "");
    return (int)(state.framing - input->framings);
}
