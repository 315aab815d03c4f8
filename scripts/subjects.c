#include <rul_rtl.h>
#include <unistd.h>

long twice(long x) { return x == -1 ? *(volatile long *)8 : x == -2 ? pause() : 2 * x; }
long next(void) { static long count; return ++count; }
double total(long n, const double *xs) { double sum = 0; while (n--) sum += xs[n]; return sum; }
void *same(void *x) { return x; }
void nothing(void) {}
