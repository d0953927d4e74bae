/* Calls the cart's filter on a Cortex-M4, for .ci/cross to measure. HEADER is the
 * exported header, and REAL its type. */
#include HEADER

__attribute__((noinline)) parapet_status step(const REAL *x, const REAL *u, REAL *out);
parapet_status step(const REAL *x, const REAL *u, REAL *out) { return cart_filter(x, u, out); }

#ifdef CALLS
static REAL inputs[CALLS][3];

/* The instructions outside this function, from the first call of step on, are the filter's. */
void _start(void)
{
    uint32_t random = 1;
    int i, d;
    for (i = 0; i < CALLS; i++) {
        for (d = 0; d < 3; d++) { /* from -1.1 to 1.1, so some states are outside */
            random = random * 1664525u + 1013904223u;
            inputs[i][d] = (REAL)((int32_t)(random >> 8) % 2201 - 1100) / 1000;
        }
    }
    for (i = 0; i < CALLS; i++) step(inputs[i], inputs[i] + 2, inputs[i] + 2);
    __asm__ volatile("movs r0, #0\n\tmovs r7, #1\n\tsvc 0"); /* Linux's exit */
}
#endif
