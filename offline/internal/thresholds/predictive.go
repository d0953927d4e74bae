package thresholds

// The margins of a predictive shield that is learned from a log.
const (
	// Folds is the number of stretches that a log is cut into. Each stretch's
	// residuals come from a model fitted to the others, and the spread of those
	// models measures the error of the parameters, drift included.
	Folds = 10

	// TailShare is the part of the scores that an exponential tail is fitted to.
	// Less leaves too few excursions; more reaches into the body of the law.
	TailShare = 0.05

	// TailCaution is the normal deviate of the one-sided 95% ends at which the
	// tail's mass and scale are taken.
	TailCaution = 1.645

	// FewKicks, a state's very largest misses, give a law for rare and large ones.
	// More would be mostly ordinary misses where the log shows only a few such.
	FewKicks = 6

	// A miss is a spike in the sensor, and no kick, if the one before or after it
	// goes the other way by over TakenBack of it.
	TakenBack = 0.5

	// LeastScale is the least scale of a sum, in root mean squares. A slow sum has
	// few independent values in a log, so its largest says little.
	LeastScale = 3

	// Forgotten is the share of a response's absolute sum that may lie beyond the
	// steps through which the residuals are run.
	Forgotten = 1e-3

	// LadderRatio spaces the lengths of sum that are measured. Between two, the
	// margin is interpolated.
	LadderRatio = 1.25

	// IndependentSums is how many times a response's memory the log must be long.
	// A gain whose response is slower than that is not used.
	IndependentSums = 10

	// WorthAnEntry is the share of the residuals' variance that one more entry in
	// the history must explain. Less would slow every step, and narrow no margin.
	WorthAnEntry = 3e-4

	// PriorCaution is how many times as widely as the log suggests the weights of
	// the controls are taken to vary, where it cannot tell them apart.
	PriorCaution = 1.5

	// BendDeviations is how many standard errors make a bend in the residuals real.
	BendDeviations = 3

	// A log that never moves a control by FullJump of its range in one step cannot
	// show a rate limit in the actuator, or what else a jump does. On a grid that is
	// a finding. The margins of a predictive shield then allow for one of
	// HiddenSlew times the largest logged jump: a linear model passes off a limit
	// that is a little lower than the jumps as a lag.
	FullJump   = 0.5
	HiddenSlew = 0.6

	// HiddenCurve is the share of a control's range by which its effect may leave a
	// straight line, where only the ends were logged. That covers a square law over
	// a range whose top is twice its bottom. A stronger curve is left to a finding,
	// which does not undermine: two levels are how most machines are tested.
	HiddenCurve = 1.0 / 12

	// EdgeShare is the part of a log that counts as nearest a limit.
	EdgeShare = 0.05
)

// The findings on a predictive shield that is learned from a log.
const (
	// A log misses part of a range if the shield can take a state, or a control or
	// a disturbance can go, beyond the logged values by UnloggedShare of their
	// spread. A machine can turn within little more than that. The most extreme
	// StrayShare of the steps may be glitches, and do not count.
	UnloggedShare = 0.03
	StrayShare    = 0.002

	// A control has been logged only at a few levels if LevelGap of its range has no
	// value. Two controls have been logged together at a pair of extremes if both
	// were within CornerShare of their logged spreads of them.
	LevelGap    = 0.6
	CornerShare = 0.3

	// A log is too slow if the shield can move a state UnloggedSpeed times as fast
	// as the log ever did, by at least LargeSwing of its range.
	UnloggedSpeed = 2.5
	LargeSwing    = 0.1

	// A control is a function of the past if that leaves under LeastExcitation of
	// its standard deviation unexplained.
	LeastExcitation = 0.005

	// A refusal points to a reading that jumps GlitchJump times as far as 99 in 100 do.
	GlitchJump = 5

	// A machine is too curved for a linear model if bends explain LargeBend of the
	// residuals' variance.
	LargeBend = 0.5
)
