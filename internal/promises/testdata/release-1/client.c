/* A program written against the release's headers, in C that is also C++. */
#include <stdio.h>

#include "cart.h"
#include "turret.h"

static int corrects(parapet_status status)
{
    switch (status) {
    case PARAPET_PASSED:
        return 0;
    case PARAPET_INVALID:
    case PARAPET_PROJECTED:
    case PARAPET_REPLACED:
    case PARAPET_RECOVERING:
    case PARAPET_OUTSIDE:
        return 1;
    }
    return -1;
}

int main(void)
{
    parapet_status (*const filter)(const double *, const double *, double *) = cart_filter;
    const char *(*const name)(parapet_status) = parapet_status_name;
    parapet_status status = PARAPET_INVALID;
    int k;

    for (k = 0; k < 8; k++) {
        double state[CART_STATES], proposed[TURRET_CONTROLS], out[TURRET_CONTROLS];
        state[CART_STATE_POSITION] = 0.1875 * k;
        state[CART_STATE_SPEED] = 0.5625;
        proposed[TURRET_CONTROL_TURN] = proposed[TURRET_CONTROL_EXTEND] = 1.0;
        status = filter(state, proposed, out);
        printf("cart %d: %s %d %.17g\n", k, name(status), corrects(status), out[CART_CONTROL_PUSH]);
        state[TURRET_STATE_BEARING] = 0.5 * k;
        status = turret_filter(state, proposed, out);
        printf("turret %d: %s %.17g %.17g\n", k, parapet_status_name(status), out[0], out[1]);
    }
    printf("risk %.17g over %ld steps\n", CART_ETA + CART_BETA, CART_HORIZON);
    return 0;
}
