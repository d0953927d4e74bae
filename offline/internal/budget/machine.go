package budget

import "math"

// Machine returns the most memory that the program may use: the least of the
// machine's, its container's and the limits of the process. Where the system
// tells none of them, it is all that the program can address.
func Machine() int64 { return min(systemLimit(), math.MaxInt) }
