/* Serves one shield, whose names P(name) makes, and which has N states and M controls.
 * The layouts are those of cCall and cAnswer. */
static int P(serve)(void)
{
    static struct { real op, number, lo[N], hi[N], u[M], v[M]; } calls[BATCH];
    static struct { real status, number, u[M], v[M]; } answers[BATCH];
    static real candidates[2 * M];
    static P(loop) loop;

    while (transfer(0, calls, sizeof calls)) {
        int i, d;
        for (i = 0; i < BATCH; i++) {
            const real *const lo = calls[i].lo, *const u = calls[i].u;
            real *const out = answers[i].u, number = 0;
            const int32_t n = (int32_t)calls[i].number;
            parapet_status status = PARAPET_INVALID;
            uint8_t mask[2] = {0, 0};
            P(set) set;

            for (d = 0; d < M; d++) {
                *(volatile real *)&answers[i].u[d] = 0;
                *(volatile real *)&answers[i].v[d] = 0;
                *(volatile real *)&candidates[d] = u[d];
                *(volatile real *)&candidates[M + d] = calls[i].v[d];
            }
            switch ((int)calls[i].op) {
            case FILTER:
                if (P(filter)(0, u, out) != PARAPET_INVALID || P(filter)(lo, 0, out) != PARAPET_INVALID ||
                    P(filter)(lo, u, 0) != PARAPET_INVALID || P(filter_box)(lo, 0, u, out) != PARAPET_INVALID ||
                    P(permitted)(lo, 0) != PARAPET_INVALID || P(mask)(lo, 0, 1, mask) != PARAPET_INVALID ||
                    P(loop_step)(0, lo, u, out) != PARAPET_INVALID || P(risk)(0, 1) < 1) return 1;
                status = P(filter)(lo, u, out);
                break;
            case FILTER_IN_PLACE:
                status = P(filter)(lo, candidates, candidates);
                for (d = 0; d < M; d++) *(volatile real *)&out[d] = candidates[d];
                break;
            case BOX: status = P(filter_box)(lo, calls[i].hi, u, out); break;
            case PERMITTED:
                status = P(permitted)(lo, &set);
                number = (real)set.boxes;
                for (d = 0; d < M; d++) P(set_bounds)(&set, (uint32_t)n, d, &out[d], &answers[i].v[d]);
                break;
            case MASK: status = P(mask)(lo, candidates, 2, mask); break;
            case RISK: number = P(risk)(lo, n); break;
            case STEP:
                status = P(loop_step)(&loop, lo, u, out);
                number = (real)P(loop_doubted)(&loop);
                break;
            case OBSERVE: P(loop_observe)(&loop, lo, u); break;
            case PREVIEW: status = P(loop_preview)(&loop, lo, u, out); break;
            case LOOP_MASK: status = P(loop_mask)(&loop, lo, candidates, 2, mask); break;
            case RESET: if (n == 2) P(loop_reset)(&loop); else P(loop_init)(&loop, n); break;
            default: status = P(loop_step)(&loop, 0, u, out);
            }
            answers[i].status = (real)status;
            answers[i].number = mask[0] || mask[1] ? (real)(mask[0] + 2 * mask[1]) : number;
        }
        if (!transfer(1, answers, sizeof answers)) return 1;
    }
    return 0;
}
#undef P
#undef N
#undef M
