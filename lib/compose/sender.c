#include "compose/sender.h"

#include <stdlib.h>

#include "dsp/memory.h"

bool cvbs_send_frame(struct cvbs_sender *sender, struct cvbs_picture *frame, struct cvbs_error *error)
{
    return cvbs_encoder_show(sender->encoder, frame, error) && cvbs_encoder_field(sender->encoder, error) &&
           (cvbs_encoder_parity(sender->encoder) == 0 || cvbs_encoder_field(sender->encoder, error));
}

struct cvbs_sender *cvbs_sender_open(const struct cvbs_encoder_options *options, struct cvbs_error *error)
{
    struct cvbs_sender *sender = cvbs_allocate(1, sizeof *sender, error);
    if (!sender)
        return NULL;
    *sender = (struct cvbs_sender){.send = cvbs_send_frame, .encoder = cvbs_encoder_open(options, error)};
    return cvbs_sender_if(sender->encoder != NULL, sender);
}

struct cvbs_sender *cvbs_sender_if(bool opened, struct cvbs_sender *sender)
{
    if (!opened)
        cvbs_sender_close(sender);
    return opened ? sender : NULL;
}

void cvbs_sender_close(struct cvbs_sender *sender)
{
    if (!sender)
        return;
    if (sender->clear)
        sender->clear(sender);
    cvbs_encoder_close(sender->encoder);
    free(sender);
}
