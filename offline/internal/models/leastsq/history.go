package leastsq

// A Recall is a way to look back along a run: at the value Lag steps earlier or,
// where Lag is 0, at a running mean of about the last Mean values.
type Recall struct{ Lag, Mean int }

// Lags returns the recalls of 1 to most steps back, and then those of the means.
func Lags(most int, means ...int) []Recall {
	var recalls []Recall
	for lag := 1; lag <= most; lag++ {
		recalls = append(recalls, Recall{Lag: lag})
	}
	for _, mean := range means {
		recalls = append(recalls, Recall{Mean: mean})
	}
	return recalls
}

// A History is some steps of a log, and how far each can look back.
type History struct {
	Earlier []int // by step of the log, how many come before it in its run
	Steps   []int // those to look back from, ascending
}

// Now returns a series of the log at the history's steps.
func (h History) Now(series []float64) []float64 {
	values := make([]float64, len(h.Steps))
	for k, i := range h.Steps {
		values[k] = series[i]
	}
	return values
}

// Recall returns what a series was before each of the steps. Before its run it
// counts as 0.
func (h History) Recall(r Recall, series []float64) []float64 {
	values := make([]float64, len(h.Steps))
	if r.Lag > 0 {
		for k, i := range h.Steps {
			if h.Earlier[i] >= r.Lag {
				values[k] = series[i-r.Lag]
			}
		}
		return values
	}
	mean, weight := 0.0, 1/float64(r.Mean)
	for i, k := 0, 0; k < len(values); i++ {
		if h.Earlier[i] == 0 {
			mean = 0
		}
		if h.Steps[k] == i {
			values[k] = mean
			k++
		}
		mean += weight * (series[i] - mean)
	}
	return values
}

// Thin returns at most limit of the steps, in order. It takes one from each
// stretch by the golden ratio, with which no rhythm of a log keeps step.
func Thin(steps []int, limit int) []int {
	if len(steps) <= limit {
		return steps
	}
	few := make([]int, limit)
	for k := range few {
		lo, hi := int64(k)*int64(len(steps))/int64(limit), int64(k+1)*int64(len(steps))/int64(limit)
		few[k] = steps[lo+int64(uint32(k)*2654435769)*(hi-lo)>>32]
	}
	return few
}

// Runs returns, by step, how many come before it in its run.
func Runs(steps int, follows func(step int) bool) []int {
	earlier := make([]int, steps)
	for i := 1; i < steps; i++ {
		if follows(i) {
			earlier[i] = earlier[i-1] + 1
		}
	}
	return earlier
}
