package thresholds

// A finding must be both significant and large. The first keeps short logs from
// raising one by chance, and the second keeps long logs from raising one over
// trifles.
const (
	// FalseAlarms is the chance that a log which meets the assumptions raises a
	// finding. A gate that often fails for nothing gets switched off.
	FalseAlarms = 0.015

	// Hints is the level at which heavy tails or uneven noise make the compiler
	// prefer an envelope, without a finding. A needless envelope only permits less,
	// and a Gaussian that a log barely fails to refute can understate the risk tenfold.
	Hints = 0.02

	// FewestSteps is the least number of residuals in which a pattern is sought.
	// Below it the normal approximations of the tests are poor.
	FewestSteps = 30

	// LeastCorrelation is the smallest that counts as large. At this value the
	// spread of a long sum of steps is a tenth wider than independence gives.
	LeastCorrelation = 0.1

	// LeastDelayEffect is the smallest effect of an earlier control that counts as
	// large, in deviations of the noise. It is taken for a swing over the control's
	// whole range, which a shield must allow for even if the log never makes one.
	LeastDelayEffect = 0.5

	// FaintLag is the most that a slow lag may correlate with the residuals and yet
	// go into an envelope's drift, at its worst over the input's range. It then
	// explains under a tenth of them, so a linear estimate of it is good enough.
	FaintLag = 0.3

	// FewestSwings is how many changes over its whole range a logged control must
	// add up to, in squares. With fewer, a delay whose effect is three deviations
	// of the noise could go unseen.
	FewestSwings = 2

	// LeastInOrder is the share of the steps that must follow another for the
	// checks of memory to speak for the log.
	LeastInOrder = 0.2

	// The logged noise may be from LeastNoise to MostNoise times the stated. Too
	// little stated noise is the greater danger, so that side is the tighter.
	MostNoise  = 1.1
	LeastNoise = 0.75

	// UnevenNoise is how many times the noise elsewhere makes a large difference.
	// It moves a bound that is trusted to five deviations by one.
	UnevenNoise = 1.25

	// HeavierTail is how many times the expected count beyond a mark is large.
	HeavierTail = 2

	// Noise is far from Gaussian if its excess kurtosis is over LargeKurtosis, as
	// for Student's t with 24 degrees of freedom, or its skewness over LargeSkewness.
	// Either makes five deviations tens of times as likely.
	LargeKurtosis = 0.3
	LargeSkewness = 0.2

	// An outlier lies OutlierHeight deviations out, which Gaussian noise does once
	// in 1e10 steps, and OutlierGap times as far as any residual that is none.
	// Without such a gap the large residuals are a tail.
	OutlierHeight = 6.5
	OutlierGap    = 1.6

	// A control is not held if it moves by over LargeMove of its range within over
	// ManyMoves of the steps. Less is the jitter of a measured control.
	LargeMove = 0.05
	ManyMoves = 0.1

	// An end of a range is unvisited if no step starts within StateMargin of a
	// state's range from it, or ControlMargin of a control's; or if under
	// FewestVisits start within twice that. The shield acts at those ends, and
	// counts on the strongest controls, which is where actuators saturate.
	StateMargin   = 0.075
	ControlMargin = 0.05
	FewestVisits  = 3

	// A smaller gap counts if the learned mean bends across it by over BendInGap of
	// its error bound and its noise, and by over LeastBend of the state's range.
	// What has begun to bend may go on faster.
	BendInGap = 0.25
	LeastBend = 0.005

	// An empty box is large if it is LargeEmptyBox of the safe set times the control
	// set. A controlled system keeps away from its corners, so less is usual there;
	// a hole between well-visited parts counts from LargeHole.
	LargeEmptyBox = 0.22
	LargeHole     = 0.05
)
