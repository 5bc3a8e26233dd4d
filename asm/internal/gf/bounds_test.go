package gf

import (
	"testing"

	"github.com/acecore/acecore/asm/internal/code"
)

// A formula that sums more uncarried products than a limb can hold stops the generator.
func TestFormulaThatOverflows(t *testing.T) {
	for name, backend := range map[string]func() Backend{"ifma": IFMA, "avx512": AVX512, "avx2": AVX2, "neon": NEON} {
		for doublings, wantStop := range map[int]bool{2: false, 8: true} {
			func() {
				defer func() {
					if cause := recover(); (cause != nil) != wantStop {
						t.Errorf("%s, 2^%d products: stopped by %v", name, doublings, cause)
					}
				}()
				b := backend()
				r := code.Begin(b.Machine, "test", nil, nil)
				f := b.Field(r)
				f.Hot(true)
				v := r.Local(f.VariableSize())
				x := f.Square(f.Get(v))
				for range doublings {
					x = f.Add(x, x)
				}
				f.Set(v, x)
				f.Flush()
			}()
		}
	}
}
