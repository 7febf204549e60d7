#include "sync/image.h"

#include "dsp/kernels/measure.h"
#include "dsp/maths.h"

enum { SHORTEST = 16, LONGEST = 256, MOST_BLOCKS = 512 };

/* In cycles a sample. The noise is taken at two places, as a subcarrier may lie on one. */
enum { SIGNAL, IMAGE, NOISE, OTHER_NOISE, BANDS };
static const double band_cycles[BANDS] = {0, 0.5, 0.17, 0.34};

enum cvbs_image cvbs_find_image(const struct cvbs_span *video, double samples_per_line)
{
    const struct cvbs_measure_kernels *kernels = cvbs_measure_kernels(cvbs_cpu_best());
    const int length = 2 * (int)CVBS_CLAMP(samples_per_line / 24, SHORTEST / 2, LONGEST / 2);
    const int blocks = (int)CVBS_MIN(video->count / length, MOST_BLOCKS);
    float taps[BANDS][LONGEST + CVBS_MEASURE_BLOCK] = {0}, samples[LONGEST + CVBS_MEASURE_BLOCK] = {0};
    for (int band = 0; band < BANDS; band++)
        for (int n = 0; n < length; n++)
            taps[band][n] = (float)((1 - cos(CVBS_TAU * (n + 0.5) / length)) * cos(CVBS_TAU * band_cycles[band] * n) *
                                    (band >= NOISE ? M_SQRT2 : 1));
    double power[BANDS] = {0}, sum = 0;
    for (int block = 0; block < blocks; block++) {
        int64_t position = video->first + (video->count - length) * block / blocks;
        float level = 0; /* taken out, or it would leak into every band */
        cvbs_span_read(video, position, 1, 1, 0, &level);
        cvbs_span_read(video, position, length, 1, -level, samples);
        for (int band = 0; band < BANDS; band++) {
            double value = kernels->dot(samples, taps[band], length) + (band == SIGNAL ? (double)level * length : 0);
            power[band] += value * value;
            sum += band == SIGNAL ? value : 0;
        }
    }
    if (blocks == 0)
        return CVBS_IMAGE_UNCLEAR;
    double signal = power[SIGNAL] - sum * sum / blocks, noise = fmin(power[NOISE], power[OTHER_NOISE]);
    if (power[IMAGE] > noise * (1 + 10 / sqrt(blocks)) + 0.005 * signal)
        return CVBS_IMAGE_PRESENT;
    return signal > 4 * noise ? CVBS_IMAGE_ABSENT : CVBS_IMAGE_UNCLEAR;
}
