package thresholds

// The noise envelope is estimated from residuals, and reaches far beyond them.
const (
	// The drift is the DriftQuantile of what the past foretells of a residual, and
	// at least DriftDeviations times its root mean square. A slow disturbance shows
	// few of its values in one log, so the quantile alone would fall short.
	DriftQuantile   = 0.99
	DriftDeviations = 3.5

	// ScaleBend is the usual size of a second difference in the logarithm of the
	// scale, between nodes an eighth of a range apart. It lets the scale double
	// over the last eighth where the log shows that, and stay smooth elsewhere.
	ScaleBend = 0.2

	// ScaleMargin is how many of its standard errors the scale is raised by, so
	// that it grows where the log thins out. Where a node has under SparseSteps
	// steps, it is also no less than the scale on the way there, or than the usual.
	ScaleMargin = 1
	SparseSteps = 10

	// TailRadii is the share of the radii, the largest, that give the tail's law. Fewer would say too
	// little of its shape, and more would include the body.
	TailRadii = 0.1

	// TailMargin is how many standard errors beyond its estimate a far radius is
	// taken. The tail is never lighter than exponential, which alone leaves about
	// twice the reach that Gaussian noise needs.
	TailMargin = 1

	// FurthestRadii, the very largest, and a third as many give further laws for the
	// tail, so that an event which a log shows only a few times is not taken for its worst.
	FurthestRadii = 6

	// MostRowWeight limits how much more a quiet row may count than a usual one, so
	// that a state which rests without noise does not pin the model down.
	MostRowWeight = 3

	// LagShareOfBand is the part of the usual error bound that a faint lag may take
	// up before the envelope is widened for it. That bound is some ten to twenty
	// deviations of the model, and the held-out residuals hold its real error.
	LagShareOfBand = 0.5

	// FewestEnvelopeSteps leave ten radii for the tail.
	FewestEnvelopeSteps = 100
)
