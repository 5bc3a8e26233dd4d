package policy_test

import (
	"fmt"
	"log"

	"github.com/acecore/acecore/ace/policy"
)

func ExampleParse() {
	p, err := policy.Parse([]byte(`
		senders: camera
		roles: guard desk, archive

		camera -> *
		guard desk -> archive
	`))
	if err != nil {
		log.Fatal(err)
	}
	for i, sender := range p.Senders() {
		for j, receiver := range p.Receivers() {
			if p.Allows(i, j) {
				fmt.Println(sender, "writes to", receiver)
			}
		}
	}
	// Output:
	// camera writes to guard desk
	// camera writes to archive
	// guard desk writes to archive
}

func ExampleParse_matrix() {
	p, err := policy.Parse([]byte("from/to;ward;pharmacy\nward;yes;yes\nlab;yes;no\n"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Senders(), p.Receivers(), p.Allows(1, 1))
	// Output: [ward lab] [ward pharmacy] false
}

func ExampleParse_typo() {
	_, err := policy.Parse([]byte("roles: ward, pharmacy\nward -> pharmcy\n"))
	fmt.Println(err)
	// Output: invalid policy: line 2: undeclared receiver "pharmcy"; did you mean "pharmacy"?
}

func ExampleBellLaPadula() {
	p, err := policy.BellLaPadula("public", "secret")
	if err != nil {
		log.Fatal(err)
	}
	const public, secret = 0, 1
	fmt.Println("up:", p.Allows(public, secret), "down:", p.Allows(secret, public))
	// Output: up: true down: false
}

func ExampleNew() {
	// Each station reports to its own region, and to headquarters.
	stations := []string{"north station", "south station"}
	offices := []string{"north", "south", "headquarters"}
	p, err := policy.New(stations, offices, func(station, office int) bool {
		return office == station || offices[office] == "headquarters"
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Allows(0, 0), p.Allows(0, 1), p.Allows(0, 2))
	// Output: true false true
}
