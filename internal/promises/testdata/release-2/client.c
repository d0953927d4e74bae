/* A program written against the release's headers, in C that is also C++. */
#include <stdio.h>

#include "brief.h"
#include "planned.h"
#include "slow.h"

static void ask_a_grid(double x)
{
    const double candidates[3] = {-0.1, 0.0, 0.1};
    double near[BRIEF_STATES], out[BRIEF_CONTROLS], lo = 0, hi = 0;
    uint8_t mask[3];
    brief_set set;
    parapet_status status = brief_mask(&x, candidates, 3, mask);

    printf("brief %g: mask %s %d%d%d\n", x, parapet_status_name(status), mask[0], mask[1], mask[2]);
    brief_permitted(&x, &set);
    brief_set_bounds(&set, 0, BRIEF_CONTROL_U, &lo, &hi);
    printf("brief %g: from %g to %g, %d; risk %.17g\n", x, lo, hi, brief_set_contains(&set, &candidates[2]), brief_risk(&x, 5));
    near[BRIEF_STATE_X] = x + 0.1;
    status = brief_filter_box(&x, near, &candidates[2], out);
    printf("brief %g: box %s %g\n", x, parapet_status_name(status), out[0]);
}

int main(void)
{
    static slow_loop slow;
    planned_loop planned;
    int k;

    planned_loop_init(&planned, 0);
    for (k = 0; k < 6; k++) {
        double state[PLANNED_STATES], proposed = 1.0, out;
        uint8_t permitted;
        parapet_status status;

        ask_a_grid(0.125 * k);
        state[PLANNED_STATE_POSITION] = 0.5 + 0.0625 * k;
        state[PLANNED_STATE_SPEED] = 0.625;
        slow_loop_mask(&slow, state, &proposed, 1, &permitted);
        status = slow_loop_preview(&slow, state, &proposed, &out);
        printf("slow %d: preview %s %.17g %d\n", k, parapet_status_name(status), out, permitted);
        status = slow_loop_step(&slow, state, &proposed, &out);
        printf("slow %d: %s %.17g\n", k, parapet_status_name(status), out);
        status = planned_loop_step(&planned, state, &proposed, &out);
        printf("planned %d: %s %.3f %d\n", k, parapet_status_name(status), out, planned_loop_doubted(&planned));
        slow_loop_observe(&slow, state, &out);
    }
    slow_loop_reset(&slow);
    printf("loop %d, period %g, expires %d\n", SLOW_NEEDS_LOOP, PLANNED_PERIOD, BRIEF_EXPIRES);
    return 0;
}
