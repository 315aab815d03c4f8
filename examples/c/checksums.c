#include <stddef.h>
#include <string.h>

/* Returns 1 if the digits pass the Luhn check, 0 if they fail it, and -1 if there is another character. */
int luhn(const char *digits) {
  int sum = 0, doubled = 0;
  for (size_t i = strlen(digits); i-- > 0; doubled = !doubled) {
    int digit = digits[i] - '0';
    if (digit < 0 || digit > 9) return -1;
    if (doubled) digit = digit < 5 ? 2 * digit : 2 * digit - 9;
    sum = (sum + digit) % 10;
  }
  return sum == 0;
}

/* Stores the two sums of Fletcher's 16-bit checksum. */
void fletcher16(const unsigned char *bytes, size_t n, int *low, int *high) {
  *low = *high = 0;
  for (size_t i = 0; i < n; i++) {
    *low = (*low + bytes[i]) % 255;
    *high = (*high + *low) % 255;
  }
}
