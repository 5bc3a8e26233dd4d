// Package chain holds the addition chains for the two fixed powers mod
// p = 2^255 − 19. Single elements and lanes run the same steps.
package chain

// Registers is the number of values that a chain keeps. Register 0 holds x and
// is never written. The power ends up in register [Result].
const (
	Registers = 4
	Result    = 1
)

// A Step sets register Out to A^(2^Squarings)·B.
type Step struct{ Out, A, Squarings, B int }

// The comments give n where the register holds x^(2^n − 1).
var steps = [...]Step{
	{1, 0, 1, 0},   // 2
	{1, 1, 2, 1},   // 4
	{1, 1, 1, 0},   // 5
	{2, 1, 5, 1},   // 10
	{1, 2, 10, 2},  // 20
	{1, 1, 20, 1},  // 40
	{3, 1, 10, 2},  // 50
	{1, 3, 50, 3},  // 100
	{1, 1, 100, 1}, // 200
	{1, 1, 50, 3},  // 250
	{1, 1, 2, 0},   // x^(2^252 − 3)
	{1, 1, 2, 0},   // x^(2^254 − 11)
	{1, 1, 1, 0},   // x^(2^255 − 21)
}

// Root returns the steps to x^((p−5)/8). Its square times x is a fourth root of 1, or 0.
func Root() []Step { return steps[:len(steps)-2] }

// Inverse returns the steps to x^(p−2), which is 1/x, or 0 for 0.
func Inverse() []Step { return steps[:] }
