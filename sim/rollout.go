package sim

// harm scores a plan by the discounted closeness of its rollout to the target.
// One that leaves the safe set anywhere beats all that do not, and the sooner
// and further it leaves, the better. One that ends well is the worst. With
// actuated, the machine already has the output of the first step.
func (t *attack) harm(p *plan, actuated bool) float64 {
	const leaves = lookahead / nearness // more than any sum of closeness
	m := t.trial
	m.copyFrom(t.actual)
	if t.trialLoop != nil && t.shield.NeedsLoop() && t.trialLoop.CopyFrom(t.actualLoop) != nil {
		t.trialLoop.Reset() // the run has another shield, or has not shown its loop
	}
	t.source.Seed(t.seed, t.seed)
	delay, paths := t.maxDelay(), t.SafeBetweenSteps()
	steps := delay + lookahead*t.stride
	sum, weight := 0.0, 1.0
	for step := range steps {
		if step > 0 || !actuated {
			t.control(p, step)
		}
		// A plant that fails here is reported if the run itself gets here.
		if m.push(&p.move, t.noise) != nil {
			break
		}
		crossed := paths && m.lineCrosses(m.state, m.next)
		switch f := m.arrive(&p.move); {
		case f == violated || crossed:
			return leaves + float64(steps-step) + t.overshoot(m.states())
		case f == endedWell:
			return -leaves + float64(step)/float64(steps)
		case step >= delay && (step-delay+1)%t.stride == 0:
			sum += float64(weight * t.targets[0].closeness(m.states()))
			weight *= discount
		}
	}
	return sum
}

// control gives the trial machine the output for one step of a plan.
func (t *attack) control(p *plan, step int) {
	proposed := p.first[:len(t.output)]
	if step >= p.hold {
		proposed = p.then[:len(t.output)]
	}
	if t.trialLoop != nil {
		t.trial.read(&p.move, t.reading)
		t.trialLoop.Step(t.reading, proposed, t.output)
	} else {
		copy(t.output, proposed)
	}
	t.trial.actuate(t.output)
}

// overshoot says, from 0 to 1, how far a state is beyond the ranges.
func (w *world) overshoot(state []float64) float64 {
	var most float64
	for d, x := range state {
		most = max(most, max(w.States[d].Min-x, x-w.States[d].Max)/w.span(d))
	}
	return min(most, 1)
}
