package thresholds

// An estimated kernel and norm bound decide how wide the model's error bound is.
const (
	// NormFactor times the norm of the learned mean is taken for the norm of the
	// truth. The mean is the smoothest function that fits, so the truth's is larger.
	NormFactor = 2

	// LeastNorm is the floor under that estimate. A log that shows little of a
	// function gives a small norm, whatever the function's is.
	LeastNorm = 5

	// A gap in an input's logged values limits the kernel not at all up to
	// SmallGap half ranges, and fully from LargeGap. Most functions look straight
	// over a part of their range, so the likelihood alone promises too much.
	SmallGap = 0.15
	LargeGap = 0.6

	// Across a large gap the kernel leaves room for a bend of BendOfStep times a
	// usual step, and at most BendOfRange half ranges. A short step bends little.
	BendOfStep  = 0.3
	BendOfRange = 0.2

	// LeastBandShare of the error bound that a verifier's own fit gives must lie
	// within a certificate's. Another processor's fit differs by a few percent.
	LeastBandShare = 0.75

	// NoiseConfidence is the level of the interval at whose upper end an
	// estimated noise is taken, so that a short log errs on the wide side.
	NoiseConfidence = 0.95
)
