package shield

import "math"

// A planChoice is a control, and the plan that can take over after it.
type planChoice struct {
	control point
	gain    int
	offset  point
}

// step is Loop.Step for a predictive shield.
//
// The guarantee rests on one rule. Either the output meets every row of some
// plan, and the run commits to that plan, or the output is the committed plan's
// own. So a limit can break only if the misses since the last commit pass a
// margin. How well the search does affects only how much is permitted.
func (r *planRun) step(measured, proposed, out []float64) Status {
	var target point
	replaced := r.aim(proposed, &target)
	status := Invalid
	if r.read(measured) {
		status = r.decide(measured, &target)
	} else {
		// The plan could go on from the model's prediction, but no margin covers
		// that, and with a dead sensor it would drive the machine blind for good.
		r.committed = false
		for d := range r.controls {
			target[d] = r.window[d].confine(r.controls[d].fallback)
		}
	}
	for d := range r.controls {
		c := &r.controls[d]
		target[d] = c.rounded(target[d]) // the window's ends round to themselves
		if out[d] = target[d]; status == Passed && out[d] != c.rounded(proposed[d]) {
			status = Projected
		}
	}
	r.remember(&target)
	if replaced && (status == Passed || status == Projected) {
		return Replaced
	}
	return status
}

// aim sets each control's window, and the point within them nearest the
// proposal. It reports whether a fallback had to stand in for part of it.
func (r *planRun) aim(proposed []float64, target *point) (replaced bool) {
	for d := range r.controls {
		c, u := &r.controls[d], proposed[d]
		if r.window[d] = (side{c.Min, c.Max}); c.source.MaxStep > 0 {
			lo, hi := c.source.Reach(pick(r.acted, r.last[d], c.fallback))
			r.window[d] = side{r.window[d].clamp(lo), r.window[d].clamp(hi)}
		}
		if r.window[d] = c.outputs(r.window[d]); !finite(u) {
			u, replaced = c.fallback, true
		}
		target[d] = r.window[d].confine(c.rounded(u))
	}
	return replaced
}

// decide changes u from the target to the output. It returns Passed wherever
// the guarantee holds.
func (r *planRun) decide(measured []float64, u *point) Status {
	safe, kept := r.place(measured)
	covered := kept && r.full() && r.withinSpan()
	r.based, r.committed = 0, r.committed && covered
	c, found, steady := planChoice{}, false, r.withinJump()
	if steady || !r.committed {
		c, found = r.permitted(u)
	}
	if found {
		*u, r.gain, r.offset = c.control, c.gain, c.offset
		r.committed, r.carry = covered && steady, point{}
	} else if r.committed = r.committed && r.follow(u); !r.committed {
		r.recover(u)
	}
	switch {
	case r.committed:
		return Passed
	case !safe:
		return Outside
	case !r.full():
		return Starting
	}
	return Recovering
}

// permitted finds the permitted control nearest the target. The gain that was
// last used comes first, since it most often serves again.
func (r *planRun) permitted(target *point) (best planChoice, found bool) {
	nearest := *target
	r.snap(&nearest)
	all := uint(1)<<len(r.controls) - 1
	for k := range r.gains {
		if c := r.start(k, &nearest); r.solve(&c, all, math.MaxFloat64) {
			return c, true
		}
	}
	least := math.MaxFloat64
	for k := range r.gains {
		relaxed := r.start(k, target)
		if !r.solve(&relaxed, 0, least) {
			continue
		}
		// Each discrete control goes to the value below or above, in every way.
		for up := uint(0); up <= r.discrete; up++ {
			if up&^r.discrete != 0 {
				continue
			}
			c := relaxed
			if r.discrete != 0 && !r.round(&c, up, target) {
				continue
			}
			if cost := r.cost(&c.control, target); cost < least {
				best, found, least = c, true, cost
			}
		}
	}
	return best, found
}

// start returns the k-th gain to try, with the offset to begin from.
func (r *planRun) start(k int, u *point) planChoice {
	c := planChoice{control: *u, gain: (r.gain + k) % len(r.gains), offset: r.offset}
	if k > 0 || !r.committed {
		copy(c.offset[:], r.gains[c.gain].home)
	}
	return c
}

// round moves the discrete controls of c to neighbouring values, those in up
// upward, and solves for the others anew.
func (r *planRun) round(c *planChoice, up uint, target *point) bool {
	for d := range r.controls {
		if r.controls[d].Values == nil {
			c.control[d] = target[d]
			continue
		}
		values := r.controls[d].neighbours(c.control[d])
		c.control[d] = pick(up>>d&1 != 0, values.hi, values.lo)
	}
	return r.solve(c, r.discrete, math.MaxFloat64)
}

func (r *planRun) snap(u *point) {
	for d := range r.controls {
		if c := &r.controls[d]; c.Values != nil {
			u[d] = c.snap(u[d])
		}
	}
}

// cost returns the squared distance between two controls.
func (r *planRun) cost(u, target *point) (sum float64) {
	for d := range r.controls {
		if gap, mobility := u[d]-target[d], r.controls[d].mobility; mobility > 0 {
			sum += gap * gap / mobility
		}
	}
	return sum
}

// planned returns control d of the plan with a gain and an offset.
func (r *planRun) planned(g *gain, d int, offset float64) float64 {
	return dot(g.feedback[d], r.history) + offset + r.controls[d].centre
}

// follow sets u to the committed plan's own control. It reports false if that
// is out of reach, which shows that a margin was passed.
//
// A discrete control carries its rounding error into the next step, so that the
// errors sum to no more than half the gap between two values.
func (r *planRun) follow(u *point) bool {
	var own point
	for d := range r.controls {
		own[d] = r.planned(&r.gains[r.gain], d, r.offset[d])
		if w := r.window[d]; !(w.lo <= own[d] && own[d] <= w.hi) {
			return false
		}
		if c := &r.controls[d]; c.Values != nil {
			owed := own[d] + r.carry[d]
			own[d] = c.snap(owed)
			r.carry[d] = owed - own[d]
		}
	}
	*u = own
	return true
}

// recover sets u to the control after which some plan breaks its rows least. Of
// those that do equally well, it takes the one that makes for home fastest.
func (r *planRun) recover(u *point) {
	least := math.MaxFloat64
	for k := range r.gains {
		g, c := &r.gains[k], planChoice{gain: k}
		copy(c.offset[:], g.home)
		for d := range r.controls {
			c.control[d] = r.window[d].confine(r.planned(g, d, g.home[d]))
		}
		if k == 0 {
			*u = c.control
		}
		// A gentler gain must do clearly better to be preferred.
		if breach, ok := r.relax(&c); ok && breach < 0.99*least {
			*u, least = c.control, breach
		}
	}
	r.snap(u)
}
