package main

import (
	"maps"
	"strings"
	"testing"
)

const sampleLog = `OP:
 ld_i32 tmp11,env,$0xfffffffffffffff0
 ---- 08049000 00000000
 ---- 08049003 00000000
 ---- 08049005 00000000
Trace 0: 0x7f00 [00000000/08049000/000000b3/00000200] field.multiply
OP:
 ---- 08050000
Trace 0: 0x7f10 [00000000/08050000/000000b3/00000200] main.startCounting
Trace 0: 0x7f00 [00000000/08049000/000000b3/00000200] field.multiply
Trace 1: 0x7f00 [00000000/08049000/000000b3/00000200] field.multiply
OP:
 ---- 08049003 00000000
 ---- 08049005 00000000
Trace 0: 0x7f20 [00000000/08049003/000000b3/00000200] field.multiply
Trace 0: 0x7f30 [00000000/08050010/000000b3/00000200] main.stopCounting
Trace 0: 0x7f00 [00000000/08049000/000000b3/00000200] field.multiply
`

func TestOnlyTheMarkedCallIsCounted(t *testing.T) {
	calls, err := readLog(strings.NewReader(sampleLog))
	if want := (profile{"field.multiply": 3 + 2}); err != nil || len(calls) != 1 || !maps.Equal(calls[0], want) {
		t.Errorf("got %v and %v, want %v", calls, err, want)
	}
}

func TestABlockOfUnknownLengthIsAnError(t *testing.T) {
	if _, err := readLog(strings.NewReader(strings.Replace(sampleLog, "/08049003/", "/08049004/", 1))); err == nil {
		t.Error("no error")
	}
}
