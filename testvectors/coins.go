package testvectors

// Known answers need fixed coins, which package ace never takes. So these functions
// call the format behind a key, through the same steps that package ace uses.

import (
	"crypto/mlkem"
	"crypto/mlkem/mlkemtest"
	"slices"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/cell/postquantum"
)

func encrypt(key *ace.SenderKey, in *encryptInput) ([]byte, error) {
	k := (*cell.Handle[cell.Sender])(key).Get()
	c := cell.SenderCoins{B: in.B, E: in.E, Minute: in.Minute}
	kemCoins := []hexBytes{in.KEM}
	for _, slot := range in.Slots {
		c.R1, c.R2, c.EK = append(c.R1, slot.R1...), append(c.R2, slot.R2...), append(c.EK, slot.EK...)
		c.M, c.Wrap = append(c.M, slot.M...), append(c.Wrap, slot.Wrap...)
		c.R, c.F, kemCoins = append(c.R, slot.R...), append(c.F, slot.F...), append(kemCoins, slot.KEM)
	}
	if in.KEM != nil {
		for party, public := range postquantum.PublicKeys(k.Params()) {
			to := &c.ForSlots
			if party == 0 {
				to = &c.ForSeal
			}
			if err := encapsulate(to, public, kemCoins[party]); err != nil {
				return nil, err
			}
		}
	}
	frame := cell.Frames{Index: in.Index, Last: in.Last, Data: slices.Concat(in.Element, in.Data)}
	if in.Seed != nil {
		frame.Key = cell.MessageKeyFromSeed(in.Seed)
	}
	return cell.EncryptFixed(k, frame, c), nil
}

func encapsulate(to *cell.Capsules, public, coins []byte) error {
	key, err := mlkem.NewEncapsulationKey768(public)
	if err != nil {
		return err
	}
	q, capsule, err := mlkemtest.Encapsulate768(key, coins)
	to.Secrets, to.Ciphertexts = append(to.Secrets, q...), append(to.Ciphertexts, capsule...)
	return err
}

func sanitize(key *ace.SanitizerKey, sealed []byte, in sanitizeInput) (sanitized []byte, rejected bool) {
	c := cell.SanitizerCoins{M: in.M, Salt: in.Salt}
	for _, slot := range in.Slots {
		c.S1, c.S2 = append(c.S1, slot.S1...), append(c.S2, slot.S2...)
		c.S, c.D = append(c.S, slot.S...), append(c.D, slot.D...)
	}
	sanitized, n := cell.SanitizeFixed((*cell.Handle[cell.Filtered])(key).Get().Sanitizer, 1, sealed, c)
	return sanitized, n == 1
}

// decrypt opens a single cell, which need not be a whole message.
func decrypt(key *ace.ReceiverKey, sanitized []byte) cell.Result {
	k, result := (*cell.Handle[cell.Receiver])(key).Get(), make([]cell.Result, 1)
	cell.Open(k, result, make([]byte, k.Params().WorkSize), sanitized)
	return result[0]
}
