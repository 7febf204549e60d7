#include "compose/sender.h"

#include <stdlib.h>

bool cvbs_send_frame(struct cvbs_sender *sender, struct cvbs_picture *frame, struct cvbs_error *error)
{
    return cvbs_encoder_show(sender->encoder, frame, error) && cvbs_encoder_field(sender->encoder, error) &&
           (cvbs_encoder_parity(sender->encoder) == 0 || cvbs_encoder_field(sender->encoder, error));
}

struct cvbs_sender *cvbs_sender_open(const struct cvbs_encoder_options *options, struct cvbs_error *error)
{
    struct cvbs_sender *sender = cvbs_allocate(1, sizeof *sender, error);
    if (sender && (sender->encoder = cvbs_encoder_open(options, error))) {
        sender->send = cvbs_send_frame;
        return sender;
    }
    free(sender);
    return NULL;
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
