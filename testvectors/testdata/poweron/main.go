// Command poweron runs the power-on check and nothing else.
package main

import (
	"log"

	"github.com/acecore/acecore/testvectors"
)

func main() {
	if err := testvectors.PowerOn(); err != nil {
		log.Fatal(err)
	}
}
