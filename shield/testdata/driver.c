/* Answers the calls of the tests that compare C with Go. shields.h defines real, and
 * for each shield includes its header and then serve.c; it defines SERVERS as the
 * functions that result. The input is a shield's number, and then its calls. */

#ifdef __arm__
/* A Cortex-M build links no C library. It runs under qemu-arm, on Linux's calls. */
static long linux_call(long number, long a, const void *b, long c)
{
    register long r0 __asm__("r0") = a, r2 __asm__("r2") = c, r7 __asm__("r7") = number;
    register const void *r1 __asm__("r1") = b;
    __asm__ volatile("svc 0" : "+r"(r0) : "r"(r1), "r"(r2), "r"(r7) : "memory");
    return r0;
}
#define read(file, data, size) linux_call(3, file, data, (long)(size))
#define write(file, data, size) linux_call(4, file, data, (long)(size))
int main(void);
void _start(void) { linux_call(1, main(), 0, 0); }
#else
#include <unistd.h>
#endif

enum { BATCH = 250 };
enum { FILTER, FILTER_IN_PLACE, BOX, PERMITTED, MASK, RISK, STEP, OBSERVE, PREVIEW, LOOP_MASK, RESET, BAD_STEP };

static int transfer(int writing, void *data, unsigned long left)
{
    char *at = (char *)data;
    while (left > 0) {
        const long n = writing ? write(1, at, left) : read(0, at, left);
        if (n <= 0) return 0;
        at += n;
        left -= (unsigned long)n;
    }
    return 1;
}

#include "shields.h"

int main(void)
{
    static int (*const servers[])(void) = {SERVERS};
    static real shield;
    return transfer(0, &shield, sizeof shield) ? servers[(int)shield]() : 1;
}
