/* A fixed-rate control loop behind an exported shield. Its controller pushes a
 * simulated cart at the end of the track, and the shield brakes it.
 *
 *     cc -std=c99 -O2 -o loop examples/c/loop.c -lm && ./loop
 *
 * cart.h comes from "parapet compile examples/cart.yaml" and "parapet export --c".
 * It needs no library: the calls here are for the clock, the simulation and the table.
 */
#define _POSIX_C_SOURCE 200112L

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "cart.h"

#define PERIOD_NS 200000000L /* the step of the dynamics in cart.yaml */
#define STEPS 25

/* Sleeps until a whole number of periods after the start. On a microcontroller
 * this would wait for a timer's interrupt. */
static void wait_for_step(const struct timespec *start, int step)
{
    for (;;) {
        struct timespec now, pause = {0, 0};
        double left;
        clock_gettime(CLOCK_MONOTONIC, &now);
        left = (double)step * PERIOD_NS - 1e9 * (double)(now.tv_sec - start->tv_sec) - (double)(now.tv_nsec - start->tv_nsec);
        if (left <= 0.0) return;
        pause.tv_nsec = (long)left;
        nanosleep(&pause, NULL);
    }
}

/* The cart stands in for the sensors and the motor. */
static double position, speed;

static double gaussian(void)
{
    const double radius = sqrt(-2.0 * log((rand() + 1.0) / (RAND_MAX + 1.0)));
    return radius * cos(6.283185307179586 * rand() / (RAND_MAX + 1.0));
}

static void apply(double push)
{
    position += 0.2 * speed + 0.02 * push + 0.005 * gaussian();
    speed += 0.2 * push + 0.01 * gaussian();
}

int main(void)
{
    double state[CART_STATES], proposed[CART_CONTROLS], out[CART_CONTROLS];
    struct timespec start;
    int step;

    puts("position   speed  proposed  applied  status");
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (step = 0; step < STEPS; step++) {
        parapet_status status;
        wait_for_step(&start, step);
        state[CART_STATE_POSITION] = position;
        state[CART_STATE_SPEED] = speed;
        proposed[CART_CONTROL_PUSH] = 1.0; /* any controller goes here */
        status = cart_filter(state, proposed, out);
        apply(out[CART_CONTROL_PUSH]); /* whatever the status */

        printf("%8.3f %7.3f %9.2f %8.2f  %s\n", state[CART_STATE_POSITION], state[CART_STATE_SPEED],
               proposed[CART_CONTROL_PUSH], out[CART_CONTROL_PUSH], parapet_status_name(status));
        if (status == PARAPET_OUTSIDE || status == PARAPET_INVALID) {
            fprintf(stderr, "the state is %s: stop the machine\n", parapet_status_name(status));
            return 1;
        }
    }
    return 0;
}
