package client

import (
	"encoding/binary"
	"io"
)

// The layout of a parcel: magic ‖ source ‖ number ‖ name's length ‖ name ‖ data.
const (
	parcelMagic = "\x89ACE\x01\x08"
	sourceSize  = 16

	sourceAt = len(parcelMagic)
	numberAt = sourceAt + sourceSize
	lengthAt = numberAt + 8
	nameAt   = lengthAt + 2
)

// A header is all of a parcel but its data.
type header struct {
	source [sourceSize]byte // random for each Sender
	number uint64           // counts that Sender's parcels from 0
	name   string           // empty in a piece of a stream; in a received parcel, any bytes
}

func (h header) size() int { return nameAt + len(h.name) }

// encode needs a name of at most 65,535 bytes.
func (h header) encode() []byte {
	b := append([]byte(parcelMagic), h.source[:]...)
	b = binary.BigEndian.AppendUint64(b, h.number)
	b = binary.BigEndian.AppendUint16(b, uint16(len(h.name)))
	return append(b, h.name...)
}

// readHeader reads the start of a message of the given size, and reports whether that is a
// parcel. If so, the parcel's data is what is left in the message. An error is the reader's.
func readHeader(message io.Reader, size int64) (h header, isParcel bool, err error) {
	var fixed [nameAt]byte
	if size < int64(len(fixed)) {
		return header{}, false, nil
	}
	if _, err := io.ReadFull(message, fixed[:]); err != nil {
		return header{}, false, err
	}
	length := int(binary.BigEndian.Uint16(fixed[lengthAt:]))
	if string(fixed[:sourceAt]) != parcelMagic || int64(nameAt+length) > size {
		return header{}, false, nil
	}
	name := make([]byte, length)
	if _, err := io.ReadFull(message, name); err != nil {
		return header{}, false, err
	}
	return header{[sourceSize]byte(fixed[sourceAt:]), binary.BigEndian.Uint64(fixed[numberAt:]), string(name)}, true, nil
}
