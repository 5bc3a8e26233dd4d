package ace_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"sync"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
)

// must keeps the examples short. Real programs handle the error.
func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func Example() {
	levels := must(policy.BellLaPadula("public", "secret", "top-secret"))
	master := must(ace.Setup(levels, ace.Config{}))
	sender, sanitizer := must(master.SenderKey("secret")), master.SanitizerKey()

	sealed := must(sender.Encrypt(nil, []byte("attack at dawn")))
	cells, _ := sanitizer.Sanitize(nil, sealed)

	for _, role := range master.Receivers() {
		message, err := must(master.ReceiverKey(role)).Decrypt(nil, cells)
		switch {
		case errors.Is(err, ace.ErrNotForReceiver):
			fmt.Printf("%s sees noise\n", role)
		case err != nil:
			log.Fatal(err)
		default:
			fmt.Printf("%s reads %q\n", role, message)
		}
	}
	// Output:
	// public sees noise
	// secret reads "attack at dawn"
	// top-secret reads "attack at dawn"
}

func Example_streams() {
	master := must(ace.Setup(must(policy.Biba("field", "control")), ace.Config{Capacity: 64}))

	var sealed, board bytes.Buffer
	w := must(must(master.SenderKey("control")).NewWriter(&sealed, ace.StreamOptions{}))
	must(io.Copy(w, strings.NewReader(strings.Repeat("open valve 7; ", 5)+"done\n")))
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	cells, rejected, err := master.SanitizerKey().SanitizeStream(&board, &sealed, ace.StreamOptions{})
	fmt.Println(cells, "cells,", rejected, "rejected, error", err)

	r := must(must(master.ReceiverKey("field")).NewBoardReader(&board, ace.BoardOptions{
		Report: func(err error) { log.Print(err) },
	}))
	for {
		message, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		must(io.Copy(os.Stdout, must(message, err)))
	}
	if err := r.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 2 cells, 0 rejected, error <nil>
	// open valve 7; open valve 7; open valve 7; open valve 7; open valve 7; done
}

func ExampleParseReceiverKey() {
	master := must(ace.Setup(must(policy.BellLaPadula("low", "high")), ace.Config{}))
	pem := must(must(master.ReceiverKey("high")).MarshalText())

	key := must(ace.ParseReceiverKey(pem))
	fmt.Println(key.Role(), key.Slot(), key.Params().Suite())

	_, err := ace.ParseSenderKey(pem)
	fmt.Println(err)
	// Output:
	// high 1 ristretto255
	// wrong kind of key: the file holds a receiver key, not a sender key
}

func ExampleSanitizerKey_WithFilter() {
	master := must(ace.Setup(must(policy.BellLaPadula("low", "high")), ace.Config{}))
	const cellsPerSecond = 100
	sanitizer := master.SanitizerKey().WithFilter(ace.NewReplayFilter(660*cellsPerSecond, nil))

	sealed := must(must(master.SenderKey("low")).Encrypt(nil, []byte("once")))
	for range 2 {
		cells, rejected := sanitizer.Sanitize(nil, sealed)
		fmt.Println(len(cells), "bytes out,", rejected, "rejected")
	}
	// Output:
	// 16896 bytes out, 0 rejected
	// 16896 bytes out, 1 rejected
}

func ExampleSetupParallel() {
	allAtOnce := func(n int, task func(i int)) {
		var wg sync.WaitGroup
		for i := range n {
			wg.Go(func() { task(i) })
		}
		wg.Wait()
	}
	master := must(ace.SetupParallel(must(policy.BellLaPadula("low", "high")), ace.Config{}, allAtOnce))
	fmt.Println(master.Params().Roles(), "roles,", master.Params().SealedSize(), "bytes in a sealed cell")
	// Output: 2 roles, 16904 bytes in a sealed cell
}
