package main

import (
	"errors"
	"fmt"
	"math/big"
)

func pow2(k int) *big.Int        { return new(big.Int).Lsh(big.NewInt(1), uint(k)) }
func add(x, y *big.Int) *big.Int { return new(big.Int).Add(x, y) }
func sub(x, y *big.Int) *big.Int { return new(big.Int).Sub(x, y) }
func mul(x, y *big.Int) *big.Int { return new(big.Int).Mul(x, y) }
func less(x, y *big.Int) bool    { return x.Cmp(y) < 0 }
func twice(x *big.Int) *big.Int  { return add(x, x) }
func pred(x *big.Int) *big.Int   { return sub(x, big.NewInt(1)) }

// extremes returns the least and the greatest modulus of a size.
func extremes(bits int) []*big.Int {
	return []*big.Int{add(pow2(bits-1), big.NewInt(1)), pred(pow2(bits))}
}

// largestSums returns the greatest results of the two reductions in a product
// of pairs: (a·c + q·N)/R and (q + a·d + b·c + q'·N)/R, for digits up to digit.
func largestSums(digit, n, r *big.Int) (first, second *big.Int) {
	product, q := mul(digit, digit), pred(r)
	first = add(product, mul(q, n))
	second = add(first, add(product, q))
	return first.Div(first, r), second.Div(second, r)
}

// checkLanes shows that digits below 2N stay so in the ifma kernels with no
// subtraction, and that no column overflows its 64 bits.
func checkLanes(bits int) error {
	limbs := (bits + laneBlock*limbBits - 1) / (laneBlock * limbBits) * laneBlock
	if limbs < 2*laneBlock {
		return errors.New("ifma: a digit must have two blocks or more")
	}
	r := pow2(limbs * limbBits)
	for _, n := range extremes(bits) {
		digit := pred(twice(n))
		if !less(twice(digit), r) {
			return errors.New("ifma: twice a digit overflows its limbs")
		}
		if _, second := largestSums(digit, n, r); less(digit, second) {
			return errors.New("ifma: a reduced digit can reach 2N")
		}
	}

	// A column takes a low and a high half for each limb of three products, a
	// limb of q, the constant that rounds it up, and a carry.
	terms := big.NewInt(int64(3*2*limbs + 3))
	if !less(mul(terms, pow2(limbBits)), pow2(64)) {
		return fmt.Errorf("ifma: a column of %d terms overflows", terms)
	}
	return nil
}

// checkScalar shows that digits below R stay so in the scalar kernels, where a
// fold replaces top·R by top·(R − N): once for the first digit, twice for the second.
func checkScalar(bits int) error {
	if bits%(64*stripWords) != 0 {
		return errors.New("scalar: a digit is not a whole number of strips")
	}
	r := pow2(bits)
	for _, n := range extremes(bits) {
		// fold returns the greatest result of folding any value up to x: that of
		// x, or that of the greatest value with a smaller top word.
		fold := func(x *big.Int) *big.Int {
			top := new(big.Int).Div(x, r)
			same := sub(x, mul(top, n))
			if smaller := sub(pred(mul(top, r)), mul(pred(top), n)); top.Sign() > 0 && less(same, smaller) {
				return smaller
			}
			return same
		}
		first, second := largestSums(pred(r), n, r)
		if !less(fold(first), r) || !less(fold(fold(second)), r) {
			return errors.New("scalar: a folded digit can reach R")
		}
	}
	return nil
}
