package logs

// A Series is the rows of one time series as read, before any stride or
// resampling. Its columns hold NaN where a row has no value, and must not be
// changed.
type Series struct {
	File     int32       // index into Files
	Lines    []int32     // [row]
	States   [][]float64 // [state][row]
	Controls [][]float64 // [control][row]; empty where resampling joins them from another file
}

// Series returns the time series that the transitions were cut from.
func (t *Transitions) Series() (series []Series) {
	if t.recording == nil {
		return nil
	}
	for _, log := range t.recording.logs {
		if log.next == nil {
			controls := log.inputs[len(log.states):][:len(t.Varied)]
			if len(controls) > 0 && controls[0] == nil {
				controls = nil
			}
			series = append(series, Series{log.file, log.lines, log.states, controls})
		}
	}
	return series
}
