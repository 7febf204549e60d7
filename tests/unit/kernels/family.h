/* A file in this folder tests one family of kernels, and names its cases with KERNEL_CASE. */
#ifndef CVBS_TESTS_KERNELS_FAMILY_H
#define CVBS_TESTS_KERNELS_FAMILY_H

#include "dsp/cpu.h"
#include "dsp/random.h"

enum { KERNEL_OUTPUT_BYTES = 1 << 20 };

struct kernel_run {
    enum cvbs_cpu cpu;
    struct cvbs_random random; /* seeded alike for every version */
    void *output;              /* KERNEL_OUTPUT_BYTES, zeroed and aligned; must come out as the reference's */
    int calls_left;
    double started_s;
};

/* Call the kernel in `while (kernel_again(run))`, which times it. */
int kernel_again(struct kernel_run *run);
void kernel_random_bytes(struct kernel_run *run, void *bytes, size_t size);
void kernel_random_floats(struct kernel_run *run, float *values, size_t count); /* -1 to 1 */
void kernel_register(const char *name, void (*test)(struct kernel_run *run));

#define KERNEL_CASE(name)                                                                                    \
    static void name(struct kernel_run *run);                                                                \
    __attribute__((constructor)) static void register_##name(void)                                           \
    {                                                                                                        \
        kernel_register(#name, name);                                                                        \
    }                                                                                                        \
    static void name(struct kernel_run *run)

#endif
