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

typedef struct { double x, y; } point;

point rotate(point p) { return (point){-p.y, p.x}; }

/* FNV-1a, of 32 bits. */
unsigned hash(const unsigned char *data, unsigned long length) {
  unsigned state = 2166136261u;
  while (length--) state = (state ^ *data++) * 16777619u;
  return state;
}
