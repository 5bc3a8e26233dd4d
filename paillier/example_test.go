package paillier_test

import (
	"fmt"
	"log"
	"math/big"
	"sync"

	"github.com/acecore/acecore/paillier"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// Finding primes takes a while, so the examples share one key.
var privateKey = sync.OnceValue(func() *paillier.PrivateKey {
	return must(paillier.GenerateKey(2048))
})

// Add two numbers without seeing them.
func Example() {
	private := privateKey()
	public := private.PublicKey()

	a := must(public.Encrypt([]byte{40}))
	b := must(public.Encrypt([]byte{2}))
	sum := must(public.Add(a, b))

	fmt.Println(new(big.Int).SetBytes(must(private.Decrypt(sum))))
	// Output: 42
}

// X^S·Y^N encrypts S times X's value. A secret, uniform Y would also hide S
// from whoever knows X.
func ExampleMultiExp() {
	private := privateKey()
	public := private.PublicKey()
	price := must(public.Encrypt([]byte{7}))

	totals := must(paillier.MultiExp([]paillier.Product{
		{Key: public, X: price, S: []byte{3}, Y: []byte{1}},
		{Key: public, X: price, S: []byte{100}, Y: []byte{2}},
	}))
	for _, total := range totals {
		fmt.Println(new(big.Int).SetBytes(must(private.Decrypt(total))))
	}
	// Output:
	// 21
	// 700
}
