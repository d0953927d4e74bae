package shield

// easingSteps is how long a smooth loop takes to go back to the proposal.
const easingSteps = 16

// An easing brings the output back to the proposal by degrees, after the shield
// has stepped in. It only moves what the projection aims at, so it has no
// bearing on what is permitted.
type easing struct {
	left   int   // steps until the aim is the proposal again
	denied point // the proposal less the output, in the last step
}

// stepSmoothly is step with an easing.
func (m *memory) stepSmoothly(s *Shield, measured, proposed []float64) Status {
	var asked projection
	asked.aim(s.controls, proposed)
	made, last := asked, &m.history.last
	if m.easing.left > 1 && !s.releases(measured, &m.history) {
		m.easing.aim(s.controls, &made, last)
	}
	status := m.step(s, measured, made.target[:len(proposed)])
	m.easing.note(s.controls, &asked, &made, last)
	if asked.exact = asked.target == *last; status.guaranteed() {
		return asked.refine(Passed)
	}
	return status
}

// releases reports whether a run has ended well, so that the proposal is in charge.
func (s *Shield) releases(measured []float64, h *history) bool {
	if s.plans != nil {
		return false
	}
	_, _, status := s.lookUpAfter(h.block(s), measured)
	return status == Released
}

// aim moves the target of a projection towards the last output, on each control
// whose proposal still pushes the way that was denied. One that has turned back
// is followed at once.
func (e *easing) aim(controls []control, p *projection, last *point) {
	target := p.target
	for d := range controls {
		push := controls[d].push(last[d], p.start[d])
		if push > 0 && e.denied[d] > 0 || push < 0 && e.denied[d] < 0 {
			target[d] = last[d] + push/float64(e.left)
		}
	}
	p.aim(controls, target[:len(controls)])
}

// note records a step in which one projection was asked for, another was made,
// and out was the output.
func (e *easing) note(controls []control, asked, made *projection, out *point) {
	e.left = max(e.left-1, 0)
	for d := range controls {
		c := &controls[d]
		if c.maxStep > 0 { // which keeps the output near the last already
			continue
		}
		e.denied[d] = c.push(out[d], asked.start[d])
		if c.push(out[d], made.start[d]) != 0 {
			e.left = easingSteps
		}
	}
}

// push returns the change that takes an output as near a target as the range
// allows, the short way round if the control is periodic.
func (c *control) push(from, target float64) float64 {
	change := c.outputs(side{c.Min, c.Max}).clamp(target) - from
	switch {
	case c.Periodic && change+change > c.length:
		return change - c.length
	case c.Periodic && change+change < -c.length:
		return change + c.length
	}
	return change
}
