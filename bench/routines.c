#include <time.h>

/* Our own, so that the benchmark needs no BLAS. Nearly all of a call's time goes to its JSON either way. */
double ddot(int n, const double *x, const double *y) {
  double sum = 0;
  for (int i = 0; i < n; i++) sum += x[i] * y[i];
  return sum;
}

static double cpu_milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

/* By the thread's CPU time, so that two of these cannot share a core for free. */
int compute(int milliseconds) {
  for (double end = cpu_milliseconds() + milliseconds; cpu_milliseconds() < end;)
    for (volatile int i = 0; i < 5000; i++) {}
  return milliseconds;
}
