/* Which version of the vector kernels this machine runs. Every version gives the same bits. */
#ifndef CVBS_DSP_CPU_H
#define CVBS_DSP_CPU_H

enum cvbs_cpu {
    CVBS_CPU_C,      /* the plain reference */
    CVBS_CPU_VECTOR, /* 128-bit compiler vectors: NEON, SSE2 */
    CVBS_CPU_AVX2,
    CVBS_CPU_AVX512,
};

/* The best that the processor has, or a lower one named in the environment variable CVBS_CPU. */
enum cvbs_cpu cvbs_cpu_best(void);
const char *cvbs_cpu_name(enum cvbs_cpu cpu);

/* Defines `const struct cvbs_FAMILY_kernels
 * *cvbs_FAMILY_kernels(enum cvbs_cpu)` beside the reference table. */
#ifdef __x86_64__
#define CVBS_KERNEL_TABLES(family) family##_vector, family##_avx2, family##_avx512
#define CVBS_KERNEL_CHOICES(family) &family##_vector, &family##_avx2, &family##_avx512
#else
#define CVBS_KERNEL_TABLES(family) family##_vector
#define CVBS_KERNEL_CHOICES(family) &family##_vector
#endif
#define CVBS_DISPATCH(family, reference)                                                                     \
    extern const struct family CVBS_KERNEL_TABLES(family);                                                   \
    const struct family *family(enum cvbs_cpu cpu)                                                           \
    {                                                                                                        \
        static const struct family *const tables[] = {&(reference), CVBS_KERNEL_CHOICES(family)};            \
        return tables[cpu];                                                                                  \
    }

#endif
