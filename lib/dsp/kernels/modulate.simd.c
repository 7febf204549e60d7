#include "dsp/kernels/modulate.h"

#include <stdbool.h>

#include "dsp/kernels/lookup.h"
#include "dsp/kernels/sine.h"

/* Up to these steps, the points of one vector of samples lie within one vector, and within two. */
#define NARROW_STEP_LIMIT 0.99F
#define WIDE_STEP_LIMIT 2.0F

struct places {
    int first;  /* the point of lane 0 */
    vint index; /* each lane's, counted from that one */
    vfloat past, ahead;
};

SIMD_INLINE struct places places_at(struct cvbs_spline_run run, int n)
{
    vfloat place = run.first + __builtin_convertvector(vlane_numbers() + n, vfloat) * run.step;
    vint whole = __builtin_convertvector(place, vint);
    vfloat past = place - __builtin_convertvector(whole, vfloat);
    return (struct places){.first = whole[0], .index = whole - whole[0], .past = past, .ahead = 1 - past};
}

SIMD_INLINE vfloat point(const float *points, struct places at, int offset, bool wide)
{
    points += at.first + offset;
    return wide ? vlookup_wide(points, at.index) : vlookup(points, at.index);
}

SIMD_INLINE void add_lanes(float *out, vfloat value, int left)
{
    vfloat before = vload(out);
    vstore(out, left >= LANES ? before + value : vselect(vlane_numbers() < left, before + value, before));
}

SIMD_INLINE void spline_run(const float *points, struct cvbs_spline_run run, float *out, bool wide)
{
    for (int n = 0; n < run.count; n += LANES) {
        struct places at = places_at(run, n);
        vfloat second = point(points, at, 1, wide), third = point(points, at, 2, wide);
        vfloat bend = (point(points, at, 0, wide) + third) - (second + second);
        vfloat next_bend = (second + point(points, at, 3, wide)) - (third + third);
        vfloat curve = at.ahead * at.ahead * at.ahead * bend + at.past * at.past * at.past * next_bend;
        add_lanes(out + n, (second + at.past * (third - second)) + curve * (1.0F / 6), run.count - n);
    }
}

static void add_spline(const float *points, struct cvbs_spline_run run, float *out)
{
    if (run.step <= NARROW_STEP_LIMIT)
        spline_run(points, run, out, false);
    else if (run.step <= WIDE_STEP_LIMIT)
        spline_run(points, run, out, true);
    else
        cvbs_modulate_kernels(CVBS_CPU_C)->add_spline(points, run, out);
}

SIMD_INLINE vfloat twice_quadratic(const float *points, struct places at)
{
    vfloat early = at.ahead * at.ahead, late = at.past * at.past, middle = 2 - (early + late);
    return early * point(points, at, 0, false) + middle * point(points, at, 1, false) +
           late * point(points, at, 2, false);
}

static void add_carrier(const float *u, const float *v, struct cvbs_spline_run run,
                        struct cvbs_carrier_run carrier, float *out)
{
    if (run.step > NARROW_STEP_LIMIT) {
        cvbs_modulate_kernels(CVBS_CPU_C)->add_carrier(u, v, run, carrier, out);
        return;
    }
    vuint angle = carrier.first + (vuint)vlane_numbers() * carrier.step;
    for (int n = 0; n < run.count; n += LANES, angle += LANES * carrier.step) {
        struct places at = places_at(run, n);
        vfloat sum = twice_quadratic(u, at) * (carrier.sine_gain / 2) * vsine(angle) +
                     twice_quadratic(v, at) * (carrier.cosine_gain / 2) * vsine(angle + CVBS_QUARTER_CYCLE);
        add_lanes(out + n, sum, run.count - n);
    }
}

CVBS_SIMD_TABLE(cvbs_modulate_kernels) = {.add_spline = add_spline, .add_carrier = add_carrier};
