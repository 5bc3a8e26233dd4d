package field_test

import (
	"fmt"

	"github.com/acecore/acecore/field"
)

func Example() {
	a := new(field.Element).SetBytes([32]byte{144})
	b := new(field.Element).SetBytes([32]byte{9})
	root, wasSquare := new(field.Element).SqrtRatio(a, b)
	fmt.Println(root.Bytes()[0], wasSquare)
	// Output: 4 1
}
