/* Shaped edges, for sync pulses and blanking.
 * An edge's place is its half-height point, its rise 10 to 90%. */
#ifndef CVBS_ENCODE_EDGE_H
#define CVBS_ENCODE_EDGE_H

/* In samples; either end may be infinite. */
struct cvbs_box {
    double from, to, rise;
};

/* From 0 to 1, at `offset` from the edge. */
double cvbs_edge(double offset, double rise);

void cvbs_box_add(struct cvbs_box box, float height, float *samples, int count);
/* Multiplies by the box, which makes all outside it 0. */
void cvbs_box_gate(struct cvbs_box box, float *samples, int count);

#endif
