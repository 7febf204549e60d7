/* Feeds every version of every kernel the same random input,
 * compares the bits, and with --time times them. */
#include <string.h>
#include <time.h>

#include "check.h"
#include "kernels/family.h"

enum { CASE_LIMIT = 128, SEEDS = 24, TIMED_CALLS = 100 };

static struct {
    const char *name;
    void (*test)(struct kernel_run *run);
} cases[CASE_LIMIT];
static int case_count;

void kernel_register(const char *name, void (*test)(struct kernel_run *run))
{
    CHECK(case_count < CASE_LIMIT);
    cases[case_count].name = name;
    cases[case_count++].test = test;
}

static double now_s(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

int kernel_again(struct kernel_run *run)
{
    if (run->started_s == 0)
        run->started_s = now_s();
    return run->calls_left-- > 0;
}

void kernel_random_bytes(struct kernel_run *run, void *bytes, size_t size)
{
    for (size_t n = 0; n < size; n++)
        ((uint8_t *)bytes)[n] = (uint8_t)cvbs_random_bits(&run->random);
}

void kernel_random_floats(struct kernel_run *run, float *values, size_t count)
{
    for (size_t n = 0; n < count; n++)
        values[n] = (float)(2 * cvbs_random_uniform(&run->random) - 1);
}

static double run_case(int index, enum cvbs_cpu cpu, int seed, int calls, void *output)
{
    struct kernel_run run = {.cpu = cpu, .random = {(uint64_t)seed}, .output = output, .calls_left = calls};
    memset(output, 0, KERNEL_OUTPUT_BYTES);
    cases[index].test(&run);
    return now_s() - run.started_s;
}

static bool compare_versions(int index, int calls)
{
    static _Alignas(64) uint8_t wanted[KERNEL_OUTPUT_BYTES], got[KERNEL_OUTPUT_BYTES];
    double taken_s[CVBS_CPU_AVX512 + 1] = {0};
    for (int seed = 0; seed < SEEDS; seed++) {
        taken_s[CVBS_CPU_C] += run_case(index, CVBS_CPU_C, seed, calls, wanted);
        for (enum cvbs_cpu cpu = CVBS_CPU_VECTOR; cpu <= cvbs_cpu_best(); cpu++) {
            taken_s[cpu] += run_case(index, cpu, seed, calls, got);
            if (memcmp(wanted, got, sizeof got) != 0) {
                printf("%s: %s differs from the reference with seed %d\n", cases[index].name,
                       cvbs_cpu_name(cpu), seed);
                return false;
            }
        }
    }
    printf("%-28s", cases[index].name);
    for (enum cvbs_cpu cpu = CVBS_CPU_VECTOR; cpu <= cvbs_cpu_best(); cpu++)
        if (calls > 1)
            printf("  %s %5.1fx", cvbs_cpu_name(cpu), taken_s[CVBS_CPU_C] / taken_s[cpu]);
        else
            printf("  %s agrees", cvbs_cpu_name(cpu));
    printf("\n");
    return true;
}

int main(int argc, char **argv)
{
    int calls = argc > 1 && strcmp(argv[1], "--time") == 0 ? TIMED_CALLS : 1;
    bool agree = case_count > 0;
    for (int index = 0; index < case_count; index++)
        agree &= compare_versions(index, calls);
    return !agree;
}
