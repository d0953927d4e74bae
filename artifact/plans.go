package artifact

// Limits on the size of a predictive shield. They bound the work of a step.
const (
	maxHistory = 128 // entries
	maxLimits  = 64
	maxGains   = 8
	maxRows    = 4096 // of one gain
	maxWatches = 256
)

// Plans are the contents of a predictive shield: a linear model of the machine,
// and feedback plans that keep it within its limits for ever.
// docs/explanation/predictive.md explains the method.
//
// A plan is a gain K and an offset v: it applies K*history + v in every step.
// A control is permitted if, for some gain and offset, every row of that gain
// holds.
type Plans struct {
	Model   LinearModel
	Limits  []Limit
	Gains   []Gain // from the fiercest to the gentlest
	Watches []Watch
	Figures PlanFigures
}

// A LinearModel predicts the next readings from a history: the last Order
// readings of the states and then the last Memory controls, each newest first.
// Every reading and control in it is taken less its Centre.
type LinearModel struct {
	Order, Memory int

	// Warmup is the number of steps of a run before the history is known.
	Warmup int

	// Centre and Span have an entry for each state and then each control. The
	// guarantee begins only with a history that is within Span of Centre.
	Centre, Span []float64

	// Jump is, by state, the most that two successive readings in that history may
	// differ by. A plan that has begun goes on through a larger jump.
	Jump []float64

	// Next has, for each state, the weights that give its next reading: of the
	// history, of the controls, and of 1.
	Next [][]float64

	// Before has, for each control, the weights that give the value it is taken to
	// have had before a run: of the first readings, and of 1.
	Before [][]float64

	// Disturbed has, for each state, the weights of the last Order values of the
	// logged disturbances, newest first, each less the middle of its range. The
	// runtime cannot read them, so their effect counts as part of a miss.
	Disturbed [][]float64
}

// Size returns the number of entries in a history.
func (m *LinearModel) Size() int { return m.Order*len(m.Next) + m.Memory*len(m.Before) }

// A LimitKind says what a limit applies to.
type LimitKind uint8

// The kinds of limit.
const (
	StateLimit     LimitKind = iota // the reading of state Axis
	ControlLimit                    // the value of control Axis
	ChangeLimit                     // the change in control Axis from one step to the next
	HalfSpaceLimit                  // the readings, weighted by Normal; above Hi they are avoided

	// A gain with rows for these two serves only while control Axis changes slowly:
	// under its plans, and before them. A row of the second kind limits the change
	// that is Step steps old.
	CalmLimit
	CalmPastLimit
)

// A Limit is an interval that every plan keeps a value in. Both ends are finite:
// where a state's range has an infinite end, a far one stands in for it.
type Limit struct {
	Kind   LimitKind
	Axis   int
	Normal []float64 // by state, of a HalfSpaceLimit
	Lo, Hi float64   // in the problem's units, not less any centre

	// Inset is how far within each end the readings are kept, for the error of a
	// sensor and for the path between steps.
	Inset float64
}

// A Gain is a feedback gain, and the rows that its plans must meet.
type Gain struct {
	Feedback [][]float64 // K: for each control, the weights of the history

	// Offsets stay within Spread of Home, which is that of a plan that rests far
	// from every limit. Each has an entry for each control.
	Home, Spread []float64

	// Slop is, for each control, the rounding error in a plan's control that the
	// margins allow for.
	Slop []float64

	// Below and Above are, for each limit, how far within its ends a plan must
	// come to rest.
	Below, Above []float64

	Rows []Row
}

// AtRest is the Step of the row that limits the value at which a plan settles.
const AtRest = -1

// A Row keeps one limited value within its limit, less a margin, Step steps
// after a plan takes over. It holds if the weighted sum of the history, the
// controls and the offset is from Lo to Hi.
type Row struct {
	Limit, Step int
	Lo, Hi      float32
	Weights     []float32
}

// A Watch tells when a machine leaves its model. It sums the misses in the
// prediction of one state, the older sum times Decay in each step. The margins
// assume that the sum stays from Lo to Hi.
type Watch struct {
	State  int
	Decay  float64
	Lo, Hi float64
}

// PlanFigures say how much a predictive shield permits. The runtime ignores them.
type PlanFigures struct {
	// Holdable has, for each state, the lowest and the highest value at which
	// some plan rests.
	Holdable [][2]float64

	// Usual has, for each state, its range with the log's extreme, or a like
	// figure, in place of an infinite end.
	Usual [][2]float64

	// Rests are points, of the states and then the controls, at which a plan
	// rests. So does one at every point between them.
	Rests [][]float64

	// LogPassed is the share of the logged steps that start in the safe set whose
	// control passes. It is negative if there is no log.
	LogPassed float64

	// CertifiedShare is the share of the safe set from which the guarantee holds,
	// by seeded sampling. It is negative if the model has a history.
	CertifiedShare float64
}
