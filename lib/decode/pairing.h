/*
 * Groups fields into pictures. One that the start or the end of the input cuts is left out, unless there is
 * no other: then the scraps together make one. In between every field is used, with or without its partner.
 */
#ifndef CVBS_DECODE_PAIRING_H
#define CVBS_DECODE_PAIRING_H

#include "video/field.h"

enum { CVBS_GROUP_LIMIT = 4 };

struct cvbs_field_group {
    struct cvbs_field *fields[CVBS_GROUP_LIMIT]; /* in order of time; scraps in order of rising merit */
    int count;
    bool scraps;
};

/* Starts as all zero, but for `single`. */
struct cvbs_pairing {
    bool single; /* each field is a picture, as progressive ones always are */
    bool any_whole;
    struct cvbs_field *waiting;
    struct cvbs_field_group scraps;
};

/* Takes a field over, or NULL at the end.
 * Returns how many groups that completes; their fields are the caller's. */
int cvbs_pair_field(struct cvbs_pairing *pairing, struct cvbs_field *field,
                    struct cvbs_field_group groups[2]);
void cvbs_pairing_clear(struct cvbs_pairing *pairing);

void cvbs_group_release(struct cvbs_field_group *group);
/* Where the group's frame starts, or would have if its first field were there. */
double cvbs_group_position(const struct cvbs_field_group *group, bool single);

#endif
