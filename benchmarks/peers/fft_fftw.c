/* FFTW's time for one transform: float32, out of place, on noise, one thread.
 * usage: fft_fftw SIZE complex|real
 * Prints the best mean of 20 batches of at least 2 ms, in nanoseconds.
 * "fft_fftw version" prints the library's version, which names its instruction sets. */
#include <fftw3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + 1e-9 * t.tv_nsec;
}

int main(int argc, char **argv) {
    if (argc == 2 && strcmp(argv[1], "version") == 0) return puts(fftwf_version), 0;
    if (argc < 3) return fprintf(stderr, "usage: %s SIZE complex|real\n", argv[0]), 2;
    int n = atoi(argv[1]);
    float *x = fftwf_alloc_real(2 * n);
    fftwf_complex *y = fftwf_alloc_complex(n);
    fftwf_plan plan = strcmp(argv[2], "real") == 0
                          ? fftwf_plan_dft_r2c_1d(n, x, y, FFTW_MEASURE)
                          : fftwf_plan_dft_1d(n, (fftwf_complex *)x, y, FFTW_FORWARD, FFTW_MEASURE);
    for (int i = 0; i < 2 * n; i++) x[i] = drand48() - 0.5;
    double best = 1e9;
    long count = 1;
    for (int batches = 0; batches < 20;) {
        double start = now();
        for (long i = 0; i < count; i++) fftwf_execute(plan);
        double spent = now() - start;
        if (spent < 0.002) count *= 2;
        else if (batches++, spent / count < best) best = spent / count;
    }
    printf("ns=%.1f\n", 1e9 * best);
}
