// Package thresholds collects the figures, chosen by experience and not derived,
// on which the guarantee of a learned shield rests. Each has its reason. None
// plays a part in a shield whose dynamics and noise are stated.
package thresholds
