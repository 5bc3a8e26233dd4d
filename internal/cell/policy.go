package cell

import (
	"iter"
	"math/bits"

	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/flat"
)

// A Policy says who may write to whom, in the form that master keys hold. It is never changed.
type Policy struct {
	Senders, Receivers []string
	Rows               []Row // for each sender, the receivers that it may write to
}

// NewPolicyVarTime builds a policy from a function. It branches on each right, as does
// the parser that the rights came from. Both run once, where the master key is kept.
func NewPolicyVarTime(senders, receivers []string, allows func(i, j int) bool) *Policy {
	p := &Policy{senders, receivers, make([]Row, len(senders))}
	for i := range p.Rows {
		p.Rows[i] = NewRow(len(receivers))
		for j := range receivers {
			if allows(i, j) {
				p.Rows[i].Add(j)
			}
		}
	}
	return p
}

// A Row is a set of receivers. Receiver j is bit j mod 8 of byte j/8, and spare bits are 0.
type Row []byte

// NewRow returns an empty set for n receivers.
func NewRow(n int) Row { return make(Row, flat.Count(n, 8)) }

// Has returns 1 if receiver j is in the set.
func (r Row) Has(j int) ct.Choice { return ct.Choice(r[j/8] >> (j % 8) & 1) }

// Add puts receiver j into the set.
func (r Row) Add(j int) { r[j/8] |= 1 << (j % 8) }

// MembersVarTime yields the receivers in the set, in order. It is for planning and
// updates, which run on the policy alone and where the master key is kept.
func (r Row) MembersVarTime() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, b := range r {
			for ; b != 0; b &= b - 1 {
				if !yield(8*i + bits.TrailingZeros8(b)) {
					return
				}
			}
		}
	}
}
