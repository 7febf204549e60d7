#include "dsp/cpu.h"

#include <stdlib.h>
#include <string.h>

const char *cvbs_cpu_name(enum cvbs_cpu cpu)
{
    static const char *const names[] = {"c", "vector", "avx2", "avx512"};
    return names[cpu];
}

static enum cvbs_cpu detect(void)
{
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2") ||
        !__builtin_cpu_supports("pclmul"))
        return CVBS_CPU_VECTOR;
    if (!__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512dq") ||
        !__builtin_cpu_supports("avx512vl"))
        return CVBS_CPU_AVX2;
    return CVBS_CPU_AVX512;
#else
    return CVBS_CPU_VECTOR;
#endif
}

enum cvbs_cpu cvbs_cpu_best(void)
{
    enum cvbs_cpu best = detect();
    const char *wanted = getenv("CVBS_CPU");
    for (enum cvbs_cpu cpu = CVBS_CPU_C; wanted && cpu < best; cpu++)
        if (strcmp(wanted, cvbs_cpu_name(cpu)) == 0)
            return cpu;
    return best;
}
