package client

import (
	"bytes"
	"io"
	"testing"
)

// FuzzParcel checks that the parser takes exactly the messages that a header and data can make.
func FuzzParcel(f *testing.F) {
	whole := append(header{number: 7, name: "a/b"}.encode(), "data"...)
	for size := range len(whole) + 1 {
		f.Add(whole[:size])
	}
	f.Add(append(header{}.encode()[:lengthAt], 0xff, 0xff))
	f.Fuzz(func(t *testing.T, message []byte) {
		r := bytes.NewReader(message)
		h, isParcel, err := readHeader(r, r.Size())
		if err != nil {
			t.Fatal(err)
		}
		want := len(message) >= 32 && string(message[:6]) == "\x89ACE\x01\x08" && int(message[30])<<8|int(message[31]) <= len(message)-32
		if isParcel != want {
			t.Fatalf("isParcel is %v", isParcel)
		}
		if data, _ := io.ReadAll(r); isParcel && !bytes.Equal(append(h.encode(), data...), message) {
			t.Errorf("%+v and %q do not give the message back", h, data)
		}
	})
}
