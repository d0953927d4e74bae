// Package inequality confirms the barrier inequality
//
//	E[b(m + w)] <= b(cell) + beta   for every m in the pair's image
//
// for every control that a shield can output in a safe cell. It is the solver's
// second opinion, and so shares no code with it: a test holds its imports to the
// grid, the image boxes and the file format.
//
// # The bounds
//
// A pair with b + beta >= 1 passes at once. Any other passes on the first of these
// upper bounds that is low enough:
//
//  1. the nested bound on one box around a strip of neighbours (strips.go);
//  2. the same on the pair's own box, rounded outward (boxes.go, sides.go);
//  3. the same on each of its smaller boxes, if the model has any;
//  4. the nested bound on the boxes as they are (split.go);
//  5. the sorting rule on them (sorted.go);
//  6. the last two on ever smaller parts of them. A corner or a part's centre that
//     breaks the inequality refutes it, and after [MaxParts] it is undecided.
//
// The first three only save time: each bounds the fourth from above.
//
// The nested bound (nested.go, spread.go) rests on this. On one axis, for every m in
// [lo, hi],
//
//	E[b(m + w)] <= E[max of b over the cells that [lo + w, hi + w] touches],
//
// since the right side lets m be chosen after w is known. The cells touched change
// only where an end crosses an edge, so it is a finite sum. The axes' noises are
// independent, so the bound is applied along the first axis, then along the second
// to the result, and so on. A periodic axis is unwrapped.
//
// Under a noise envelope the axes have no laws, and the nested bound of a box is the
// highest b in it. The noise leaves box k, the image box widened by radius k, with a
// chance of at most T(k), and the bound is
//
//	Σ (T(k-1) - T(k)) × (the highest b in box k) + T(last),   with T(-1) = 1.
//
// Some noise attains that, so a pair passes or fails on it alone.
//
// # Rounding
//
// Each edge is widened to hold every state for which the runtime can pick either
// cell (axis.go). Probabilities and sums are rounded up, and tails come from erfc
// (law.go). The noise in the tails that are cut off counts as unsafe. Its chance is
// at most a millionth of beta, or for [CheckHorizon] a ten-thousandth of the risk
// of a step, but no less than leastCutoff an axis.
//
// # The work
//
// The cells are cut into batches (batch.go). For each, a checker collects the pairs
// (outputs.go), fetches their sides (column.go, stored.go), and sorts their boxes so
// that they share partial results (boxlist.go). twin_test.go holds all of that to the
// bound as it is defined above.
package inequality
