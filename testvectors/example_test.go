package testvectors_test

import (
	"fmt"
	"log"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/testvectors"
)

func ExamplePowerOn() {
	if err := testvectors.PowerOn(); err != nil {
		log.Fatal(err)
	}
	fmt.Println("self-test passed")
	// Output: self-test passed
}

func ExampleCheck() {
	failed := 0
	for result := range testvectors.Check(ace.Ristretto255) {
		if result.Err != nil {
			fmt.Println(result.Err)
			failed++
		}
	}
	fmt.Println(failed, "failed")
	// Output: 0 failed
}
