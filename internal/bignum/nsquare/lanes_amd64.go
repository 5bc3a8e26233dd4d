//go:build !purego

package nsquare

var lanesLayout = &layout{lanes: maxLanes, limbBits: 52, block: 10, newKernel: func() kernel { return new(lanesKernel) }}

// lanesKernel is the ifma back end. R is at least 2^16·N, so digits stay below
// 2N with no subtraction, and t's columns need no carries until they leave it.
// The generator checks both.
type lanesKernel struct {
	n, inverse, t []uint
	limbs         int
}

func (k *lanesKernel) start(n, inverse, scratch []uint) {
	*k = lanesKernel{n, inverse[:maxLanes], scratch[:2*len(n)], len(n) / maxLanes}
}

func (k *lanesKernel) square(x []uint)    { squareLanes(&k.t[0], &x[0], k.limbs) }
func (k *lanesKernel) mulAdd(x, y []uint) { mulAddLanes(&k.t[0], &x[0], &y[0], k.limbs) }

func (k *lanesKernel) mulAddTwice(x, y []uint) {
	mulAddTwiceLanes(&k.t[0], &x[0], &y[0], k.limbs)
}

func (k *lanesKernel) divide(z []uint) {
	reduceLanes(&z[0], &k.t[0], &k.n[0], &k.inverse[0], k.limbs, ^uint(0))
}

func (k *lanesKernel) reduce(z []uint) {
	reduceLanes(&z[0], &k.t[0], &k.n[0], &k.inverse[0], k.limbs, 0)
}

func (k *lanesKernel) scan(z, table, index []uint) {
	scanLanes(&z[0], &table[0], &index[0], 2*k.limbs, len(table)/len(z))
}

func (k *lanesKernel) pickVarTime(z, table, index []uint) {
	var packed uint64
	for lane, i := range index {
		packed |= uint64(i) << (8 * lane)
	}
	pickLanesVarTime(&z[0], &table[0], 2*k.limbs, packed)
}
