package eddsa

import (
	"bytes"
	"crypto/ed25519"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/curve/scalar"
)

// A Claim says that the holder of a key signed a message.
type Claim struct {
	Key                PublicKey
	Message, Signature []byte
}

// A Verifier checks claims, and keeps tables for the few keys that it meets most.
// It is safe for concurrent use.
type Verifier struct {
	backend backend.ID
	tables  tables
}

// NewVerifier returns a verifier for a back end.
func NewVerifier(id backend.ID) *Verifier { return &Verifier{backend: id} }

// VerifyVarTime reports for each claim what crypto/ed25519.Verify would. The claims may
// be under any mix of keys. A signature of the wrong length is not valid.
//
// Its time depends on the keys and signatures, of these claims and of earlier ones, and
// on a hash of each message with its key and signature. It has no secret of its own.
func (v *Verifier) VerifyVarTime(claims []Claim) (valid []bool) {
	valid = make([]bool, len(claims))
	b := lanes.NewBatch(v.backend)
	defer b.Finish()

	points := v.tables.find(claims)
	var others []int // the claims whose key has no table
	for i, a := range points {
		if a == nil {
			others = append(others, i)
		}
	}
	if v.libraryIsFaster(len(others)) {
		for _, i := range others {
			valid[i] = ed25519.Verify(claims[i].Key[:], claims[i].Message, claims[i].Signature)
		}
	} else {
		decodeKeys(b, points, claims, others)
	}
	check(b, valid, claims, points)
	v.tables.count(b, claims, valid, tablePrice(v.backend))
	return valid
}

// libraryIsFaster reports whether n keys with no table would go to the kernels in portable
// Go. Those take constant time, and so lose to the sliding windows of crypto/ed25519.
func (v *Verifier) libraryIsFaster(n int) bool {
	return v.backend == backend.Generic || n == 1 && backend.Host().Scalar(v.backend) == backend.Generic
}

// decodeKeys sets the points of the chosen claims. A run of one key is decoded once.
func decodeKeys(b *lanes.Batch, points []*lanes.EdPoint, claims []Claim, chosen []int) {
	startsRun := func(j int) bool { return j == 0 || claims[chosen[j]].Key != claims[chosen[j-1]].Key }
	keys := make([]byte, 0, len(chosen)*PublicKeySize)
	for j, i := range chosen {
		if startsRun(j) {
			keys = append(keys, claims[i].Key[:]...)
		}
	}
	decoded, run := b.EdDecodeVarTime(keys), -1
	for j, i := range chosen {
		if startsRun(j) {
			run++
		}
		points[i] = decoded[run]
	}
}

// check judges the claims that have a point A. One is valid if S is below ℓ, and R is
// the canonical encoding of [S]B − [k]A. That is the RFC's equation without the cofactor.
func check(b *lanes.Batch, valid []bool, claims []Claim, points []*lanes.EdPoint) {
	quotients, owners := make([]lanes.EdQuotient, 0, len(claims)), make([]int, 0, len(claims))
	for i := range claims {
		c := &claims[i]
		if points[i] == nil || len(c.Signature) != SignatureSize {
			continue
		}
		if S := scalar.Load(c.Signature[lanes.Size:]); S.Canonical() == 1 {
			k := hashToScalar(c.Signature[:lanes.Size], c.Key[:], c.Message)
			quotients, owners = append(quotients, lanes.EdQuotient{A: points[i], S: S, K: k}), append(owners, i)
		}
	}
	R := make([]byte, len(quotients)*lanes.Size)
	b.EdQuotientsVarTime(R, quotients)
	for j, i := range owners {
		valid[i] = bytes.Equal(R[j*lanes.Size:][:lanes.Size], claims[i].Signature[:lanes.Size])
	}
}
