/* Answers the inputs of TestCAgainstGo. shields.h includes the headers, and
 * defines SHIELDS as the rows of the table below. */
#include "shields.h"

#ifdef __arm__
/* A Cortex-M build links no C library. It runs under qemu-arm, on Linux's calls. */
static long linux_call(long number, long a, const void *b, long c)
{
    register long r0 __asm__("r0") = a, r2 __asm__("r2") = c, r7 __asm__("r7") = number;
    register const void *r1 __asm__("r1") = b;
    __asm__ volatile("svc 0" : "+r"(r0) : "r"(r1), "r"(r2), "r"(r7) : "memory");
    return r0;
}
#define read(file, data, size) linux_call(3, file, data, size)
#define write(file, data, size) linux_call(4, file, data, size)
int main(void);
void _start(void) { linux_call(1, main(), 0, 0); }
#else
#include <unistd.h>
#endif

static const struct {
    int controls;
    parapet_status (*filter)(const double *, const double *, double *);
} shields[] = {SHIELDS};

/* A record is a shield's number, 8 states and 4 controls. The answer puts the
 * status in place of the number, and the output in place of the controls. */
enum { STATE = 1, CONTROL = 9, RECORD = 13, BATCH = 250 };
static double batch[BATCH][RECORD];

static int transfer(int writing)
{
    char *at = (char *)batch;
    long left = (long)sizeof batch, n;
    for (; left > 0; at += n, left -= n) {
        n = writing ? write(1, at, (unsigned)left) : read(0, at, (unsigned)left);
        if (n <= 0) return 0;
    }
    return 1;
}

int main(void)
{
    while (transfer(0)) {
        int i, d;
        for (i = 0; i < BATCH; i++) {
            double *r = batch[i], apart[4];
            const int s = (int)r[0];
            if (i % 2) {
                r[0] = shields[s].filter(r + STATE, r + CONTROL, r + CONTROL);
                continue;
            }
            r[0] = shields[s].filter(r + STATE, r + CONTROL, apart);
            for (d = 0; d < shields[s].controls; d++) ((volatile double *)r)[CONTROL + d] = apart[d];
            if (shields[s].filter(0, apart, apart) != PARAPET_INVALID ||
                shields[s].filter(r + STATE, 0, apart) != PARAPET_INVALID ||
                shields[s].filter(r + STATE, apart, 0) != PARAPET_INVALID) return 1;
        }
        if (!transfer(1)) return 1;
    }
    return 0;
}
