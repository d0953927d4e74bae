package shield

import "strconv"

// A Status says what the shield did with a proposal. It is not an error:
// whatever the status, the output is the control to apply.
type Status uint8

// The statuses. Their numbers are fixed, and are those of the exported C.
const (
	// Invalid: the state is NaN or infinite, or a slice has the wrong length.
	// The output is the fallback, or as near it as max_step allows.
	Invalid Status = iota
	// Passed: the cell is certified and permits the proposal, which is the
	// output, wrapped into its range on a periodic axis.
	Passed
	// Projected: the cell is certified and does not permit the proposal. The
	// output is the nearest permitted control.
	Projected
	// Replaced: the cell is certified and the proposal is NaN or infinite.
	// The output is a permitted control.
	Replaced
	// Recovering: the cell is safe but not certified. The output is the
	// nearest of its recovery controls.
	Recovering
	// Outside: the state is outside the safe set. The output is a recovery
	// control of the nearest safe cell.
	Outside
	// Conflict, from [Shield.FilterBox] alone: the safe cells in the box have
	// no control in common. The output is that for the box's centre.
	Conflict
	// Starting, from [Loop.Step] alone: the history is not yet full, and the
	// guarantee has not begun. The output is as if the machine had been at
	// rest at its first reading.
	Starting
	// Released: the state is in a goal or beyond an exit, so the run has ended
	// well. The output is the proposal, brought into the control set.
	Released
)

// needsMemory is what the tables of a shield with holds answer, leaving out
// alone, where a hold may begin. It goes no farther than the Loop that asked.
const needsMemory Status = 255

// guaranteed reports whether the status says that the guarantee holds from here.
func (s Status) guaranteed() bool { return s == Passed || s == Projected || s == Replaced }

var statusNames = [...]string{
	"invalid", "passed", "projected", "replaced", "recovering", "outside", "conflict", "starting", "released",
}

// String returns the status's name in lower case.
func (s Status) String() string {
	if int(s) < len(statusNames) {
		return statusNames[s]
	}
	return "status(" + strconv.Itoa(int(s)) + ")"
}
