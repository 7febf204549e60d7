#include "video/standard.h"

#include <string.h>

/* BT.470 systems B and G; BT.601 for the digital line. */
const struct cvbs_scan cvbs_scan_625 = {
    .lines = 625,
    .line_hz = {15625, 1},
    .sync_s = 4.7e-6,
    .equalising_s = 2.35e-6,
    .broad_s = 27.3e-6,
    .front_porch_s = 1.5e-6,
    .sync_edge_s = 200e-9,
    .vertical_pulses = 5,
    .first_broad_line = 1,
    .active_start_s = 10.5e-6,
    .active_s = 52e-6,
    .first_picture_line = {23, 336},
    .width = 768,
    .height = 576,
    .bt601_start_s = 132 / CVBS_BT601_HZ,
    .bt601_pixel_aspect = {12, 11},
};

/* SMPTE 170M; the 480 picture lines are those of SMPTE RP 202. */
const struct cvbs_scan cvbs_scan_525 = {
    .lines = 525,
    .line_hz = {4500000, 286},
    .sync_s = 4.7e-6,
    .equalising_s = 2.3e-6,
    .broad_s = 27.078e-6,
    .front_porch_s = 1.5e-6,
    .sync_edge_s = 140e-9,
    .vertical_pulses = 6,
    .first_broad_line = 4,
    .active_start_s = 9.4e-6,
    .active_s = 52.656e-6,
    .first_picture_line = {23, 286},
    .width = 640,
    .height = 480,
    .bt601_start_s = 122 / CVBS_BT601_HZ,
    .bt601_pixel_aspect = {10, 11},
};

#define IRE (1.0 / 140)

/* BT.470, BT.1700 and SMPTE 170M. Where two rows look alike on the wire, detection takes the first. */
const struct cvbs_standard cvbs_standards[CVBS_STANDARD_COUNT] = {
    {
        .name = "pal",
        .scan = &cvbs_scan_625,
        .colour = CVBS_PAL,
        .subcarrier_hz = {17734475, 4},
        .sync_v = -0.3,
        .white_v = 0.7,
        .burst_v = 0.15,
        .burst_start_s = 5.6e-6,
        .burst_s = 2.255e-6,
    },
    {
        .name = "ntsc",
        .scan = &cvbs_scan_525,
        .colour = CVBS_NTSC,
        .subcarrier_hz = {39375000, 11},
        .sync_v = -40 * IRE,
        .black_v = 7.5 * IRE,
        .white_v = 100 * IRE,
        .burst_v = 20 * IRE,
        .burst_start_s = 5.308e-6,
        .burst_s = 2.514e-6,
    },
    {
        .name = "ntsc-j",
        .scan = &cvbs_scan_525,
        .colour = CVBS_NTSC,
        .subcarrier_hz = {39375000, 11},
        .sync_v = -40 * IRE,
        .white_v = 100 * IRE,
        .burst_v = 20 * IRE,
        .burst_start_s = 5.308e-6,
        .burst_s = 2.514e-6,
    },
    {
        .name = "ntsc-443",
        .scan = &cvbs_scan_525,
        .colour = CVBS_NTSC,
        .subcarrier_hz = {17734475, 4},
        .sync_v = -40 * IRE,
        .black_v = 7.5 * IRE,
        .white_v = 100 * IRE,
        .burst_v = 20 * IRE,
        .burst_start_s = 5.308e-6,
        .burst_s = 2.255e-6,
    },
    {
        .name = "pal-m",
        .scan = &cvbs_scan_525,
        .colour = CVBS_PAL,
        .subcarrier_hz = {511312500, 143},
        .sync_v = -0.3,
        .white_v = 0.7,
        .burst_v = 0.158,
        .burst_start_s = 5.3e-6,
        .burst_s = 2.517e-6,
    },
    {
        .name = "pal-n",
        .scan = &cvbs_scan_625,
        .colour = CVBS_PAL,
        .subcarrier_hz = {14328225, 4},
        .sync_v = -0.3,
        .white_v = 0.7,
        .burst_v = 0.15,
        .burst_start_s = 5.6e-6,
        .burst_s = 2.513e-6,
    },
    {
        .name = "pal-60",
        .scan = &cvbs_scan_525,
        .colour = CVBS_PAL,
        .subcarrier_hz = {17734475, 4},
        .sync_v = -0.3,
        .white_v = 0.7,
        .burst_v = 0.15,
        .burst_start_s = 5.6e-6,
        .burst_s = 2.255e-6,
    },
    {
        .name = "secam",
        .scan = &cvbs_scan_625,
        .colour = CVBS_SECAM,
        .subcarrier_hz = {4286000, 1},
        .sync_v = -0.3,
        .white_v = 0.7,
        .burst_v = 0.0805,
        .burst_start_s = 5.6e-6,
        .burst_s = 4.9e-6,
    },
};

const struct cvbs_standard *cvbs_standard_named(const char *name)
{
    for (int n = 0; n < CVBS_STANDARD_COUNT; n++)
        if (strcmp(name, cvbs_standards[n].name) == 0)
            return &cvbs_standards[n];
    return NULL;
}
