package client_test

import (
	"context"
	"errors"
	"log"
	"os"
	"strings"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/client"
)

func ExampleSender() {
	var key *ace.SenderKey // from ace.ParseSenderKey
	ctx := context.Background()
	s, err := client.NewSender(ctx, key, client.Config{URLs: []string{"https://gate.example:8473"}})
	if err != nil {
		log.Fatal(err)
	}
	if err := s.SendFile(ctx, "readings/today.csv", strings.NewReader("12:00,21.5\n")); err != nil {
		log.Fatal(err)
	}
	if err := s.Flush(ctx); err != nil { // nil means that the gateway has stored it
		log.Fatal(err)
	}
}

func ExampleReceive() {
	var key *ace.ReceiverKey // from ace.ParseReceiverKey
	err := client.Receive(context.Background(), []*ace.ReceiverKey{key},
		client.Config{URLs: []string{"https://gate.example:8473"}, Warn: func(err error) { log.Print(err) }},
		client.ReceiveOptions{Dir: "inbox", State: "state", Stream: os.Stdout})
	if errors.Is(err, client.ErrMissed) {
		log.Print("see the warnings for what is missing")
	} else if err != nil {
		log.Fatal(err)
	}
}
