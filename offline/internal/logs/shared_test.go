package logs

import (
	"os"
	"testing"
)

func TestMeasuredLogs(t *testing.T) {
	const dir = "../../../../shared/data"
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the measured logs are not part of the repository, and are not beside it")
	}
	for _, c := range []struct {
		files, data        string
		steps              int
		period, x, u, next float64
	}{
		{"two-tanks/log.csv", "columns: {x: y1_lower}, time: t", 7499, 4, 0.3857421875, 0.023703510957086005, 0.390625},
		{"tclab-prbs/log.csv", "columns: {x: T1, u: Q1}, time: t", 5099, 1, 43.457, 30, 43.457},
		{"tclab-runs/*step*.csv", "columns: {x: T2, u: Q1}, time: time", 2700, 1, 22.84, 50, 22.84},
		{"tclab-runs/*.csv", "columns: {x: T1, u: Q1}, time: time", 10790, 1, 20.91, 50, 20.91},
		{"tclab-steps/matlab_no_header.txt", "columns: {x: 4, u: 2}, time: 1", 199, 3, 21.359, 0, 21.359},
		{"tclab-steps/random_3s.txt", "columns: {x: temperature_1, u: heater_2}, time: time", 200, 3, 21.09, 0, 21.06},
		{"tclab-steps/steps_1s.txt", "columns: {x: Temperature 1, u: Heater 1 (%)}, time: time", 598, 1, 20.83, 0, 20.8},
		{"pendulum/*.csv", "columns: {x: position, u: torque}, time: time", 11997, 0.005, -1.457236591136279458e-03, -1.318681318681313996e-02, -1.457236591136279458e-03},
		{"exports/labview_decimal_comma.lvm", "columns: {x: response, u: excitation}", 9, 0, 1.204792, 0.914018, 1.208403},
		{"exports/labview_latin1_comments.lvm", "columns: {x: Temperatura (°C), u: Pressão ABS.}", 8, 0, 5.479238, 1.833787, 5.310735},
	} {
		p := rig(t, c.data, "a.csv", "'"+c.files+"'")
		p.Dir = dir
		files, err := Within(0).Find(p)
		if err != nil {
			t.Fatal(err)
		}
		got, err := Within(0).Read(t.Context(), p, files)
		if err != nil {
			t.Error(err)
		} else if got.Len() != c.steps || got.Period != c.period || got.Inputs[0][0] != c.x || got.Inputs[1][0] != c.u || got.Next[0][0] != c.next {
			t.Errorf("%s: %d steps of %v s: %.50s; %q", c.files, got.Len(), got.Period, show(got), got.Notes)
		}
	}
}
