package thresholds

// A finding must be both significant and large. The first keeps short logs from
// raising one by chance, and the second keeps long logs from raising one over
// trifles.
const (
	// FalseAlarms is the chance that a log which meets the assumptions raises a
	// finding. A gate that often fails for nothing gets switched off.
	FalseAlarms = 0.01

	// FewestSteps is the least number of residuals in which a pattern is sought.
	// Below it the normal approximations of the tests are poor.
	FewestSteps = 30

	// LeastCorrelation is the smallest that counts as large. At this value the
	// spread of a long sum of steps is a tenth wider than independence gives.
	LeastCorrelation = 0.1

	// The logged noise may be from LeastNoise to MostNoise times the stated. Too
	// little stated noise is the greater danger, so that side is the tighter.
	MostNoise  = 1.1
	LeastNoise = 0.75

	// UnevenNoise is how many times the noise elsewhere makes a large difference.
	// It moves a bound that is trusted to five deviations by one.
	UnevenNoise = 1.25

	// HeavierTail is how many times the expected count beyond a mark is large.
	HeavierTail = 2

	// An outlier lies OutlierHeight deviations out, which Gaussian noise does once
	// in 1e10 steps, and OutlierGap times as far as any residual that is none.
	// Without such a gap the large residuals are a tail.
	OutlierHeight = 6.5
	OutlierGap    = 1.6

	// A control is not held if it moves by over LargeMove of its range within over
	// ManyMoves of the steps. Less is the jitter of a measured control.
	LargeMove = 0.05
	ManyMoves = 0.1

	// An empty box is large if it is LargeEmptyBox of the safe set times the control
	// set. A controlled system keeps away from its corners, so less is usual there;
	// a hole between well-visited parts counts from LargeHole.
	LargeEmptyBox = 0.22
	LargeHole     = 0.05
)
