package main

import (
	"bytes"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

// An amd64 collects the routines of one file through avo. Registers are named
// by hand, so that BP, R14 and R15 stay untouched.
type amd64 struct {
	*build.Context
	routines []routine
}

func newAMD64() *amd64 { return &amd64{Context: build.NewContext()} }

func (a *amd64) begin(r routine) {
	a.routines = append(a.routines, r)
	a.Function(r.name)
	a.Attributes(attr.NOSPLIT)
	a.SignatureExpr("func" + r.signature)
}

// arg returns where an argument lies.
func (a *amd64) arg(name string) operand.Mem {
	basic, err := a.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

// loadArgs moves the named arguments to their registers.
func (a *amd64) loadArgs(names []string, to ...reg.Register) {
	for i, name := range names {
		a.MOVQ(a.arg(name), to[i])
	}
}

func (a *amd64) unit(file string) (unit, error) {
	f, err := a.Result()
	if err != nil {
		return unit{}, err
	}
	if err := pass.Compile.Execute(f); err != nil {
		return unit{}, err
	}
	text, err := printer.NewGoAsm(printer.Config{Name: "avo"}).Print(f)
	_, text, _ = bytes.Cut(text, []byte("\n\n")) // avo's header gives way to ours.
	return unit{file, a.routines, text}, err
}

func ref(label string) operand.LabelRef { return operand.LabelRef(label) }
