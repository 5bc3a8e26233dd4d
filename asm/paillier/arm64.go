package main

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/parser"
)

// arm64 writes Go assembly as text. It has one carry flag, so a row is two
// passes: the low halves, and then the high ones. R18, and R27 up, stay untouched.
type arm64 struct {
	text     bytes.Buffer
	routines []routine
	args     map[string]int // each argument's offset, and the result's as "ret"
}

var (
	armBlock  = [stripWords]string{"R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7"}
	armWindow = [stripWords]string{"R8", "R9", "R10", "R11", "R12", "R13", "R14", "R15"}
	// Products are issued this far ahead of their sums, for in-order cores.
	armProducts = [...]string{"R16", "R17", "R19", "R20"}
)

const (
	armT, armRows, armLeft       = "R21", "R22", "R23" // &t[j], &y[j] and n − j
	armFactor, armBottom, armTop = "R24", "R25", "R26"
)

func buildARM64() (unit, error) {
	a := new(arm64)
	a.text.WriteString("#include \"textflag.h\"\n")
	emitScalar(a)
	return unit{"kernels_arm64", a.routines, a.text.Bytes()}, nil
}

func (a *arm64) op(format string, operands ...any) {
	fmt.Fprintf(&a.text, "\t"+format+"\n", operands...)
}

func (a *arm64) begin(r routine) {
	expr, err := parser.ParseExpr("func" + r.signature)
	if err != nil {
		panic(err)
	}
	signature := expr.(*ast.FuncType)
	a.routines, a.args = append(a.routines, r), map[string]int{}
	for _, field := range signature.Params.List {
		for _, name := range field.Names {
			a.args[name.Name] = 8 * len(a.args)
		}
	}
	if signature.Results != nil {
		a.args["ret"] = 8 * len(a.args)
	}
	fmt.Fprintf(&a.text, "\n// func %s%s\nTEXT ·%[1]s(SB), NOSPLIT, $0-%[3]d\n", r.name, r.signature, 8*len(a.args))
	a.load("t", armT)
	a.load("n", armLeft)
}

func (a *arm64) load(name, to string) { a.op("MOVD %s+%d(FP), %s", name, a.args[name], to) }

func (a *arm64) result(from string) {
	a.op("MOVD %s, ret+%d(FP)", from, a.args["ret"])
	a.op("RET")
}

func (a *arm64) loadWords(base string, to []string) {
	for i := 0; i < len(to); i += 2 {
		a.op("LDP %d(%s), (%s, %s)", 8*i, base, to[i], to[i+1])
	}
}

func (a *arm64) storeWords(from []string, base string) {
	for i := 0; i < len(from); i += 2 {
		a.op("STP (%s, %s), %d(%s)", from[i], from[i+1], 8*i, base)
	}
}

// add emits step i of a carry chain.
func (a *arm64) add(i int, x, y, sum string) {
	if i == 0 {
		a.op("ADDS %s, %s, %s", x, y, sum)
	} else {
		a.op("ADCS %s, %s, %s", x, y, sum)
	}
}

// setCarry moves a 0 or 1 into the carry flag, and saveCarry moves it out.
func (a *arm64) setCarry(from string) { a.op("CMP $1, %s", from) }
func (a *arm64) saveCarry(to string)  { a.op("ADC ZR, ZR, %s", to) }

func (a *arm64) open(r routine, rows string) {
	a.begin(r)
	a.load("x", armRows)
	a.loadWords(armRows, armBlock[:])
	if rows != "x" {
		a.load(rows, armRows)
	}
	for _, w := range armWindow {
		a.op("MOVD ZR, %s", w)
	}
}

func (a *arm64) openQuotient(r routine) {
	a.begin(r)
	a.load("y", armRows)
	a.loadWords(armRows, armBlock[:])
	a.loadWords(armT, armWindow[:])
	for k := range stripWords {
		a.load("inverse", armFactor)
		a.op("MUL %s, %s", armWindow[0], armFactor)
		a.op("MOVD %s, %d(%s)", armFactor, 8*k, armT)
		a.products(stripWords, "ZR")
	}
	a.loadWords(armT, armBlock[:])
}

func (a *arm64) row(k, width int) {
	a.op("MOVD %d(%s), %s", 8*k, armRows, armFactor)
	a.op("MOVD %d(%s), %s", 8*k, armT, armBottom)
	a.products(width, armBottom)
	a.op("MOVD %s, %d(%s)", armBottom, 8*k, armT)
}

// products adds the factor times width words of the block, and bottom, to the
// window. It shifts the window down, and leaves the word that drops out in bottom.
func (a *arm64) products(width int, bottom string) {
	w := append(armWindow[:width:width], armTop)
	a.halves(width, func(i int, product string) {
		if i < width {
			a.add(i, product, w[i], w[i])
			return
		}
		if i == width {
			a.saveCarry(armTop)
			a.add(0, bottom, w[0], bottom)
		}
		a.add(i, product, w[i-width+1], w[i-width])
	})
}

// halves hands use the low halves of the factor times width words of the block,
// as 0 to width − 1, and then the high halves.
func (a *arm64) halves(width int, use func(i int, product string)) {
	const ahead = len(armProducts)
	for i := range 2*width + ahead {
		product := armProducts[i%ahead]
		if i >= ahead {
			use(i-ahead, product)
		}
		switch {
		case i < width:
			a.op("MUL %s, %s, %s", armBlock[i], armFactor, product)
		case i < 2*width:
			a.op("UMULH %s, %s, %s", armBlock[i-width], armFactor, product)
		}
	}
}

func (a *arm64) advance() {
	a.op("ADD $%d, %s", 8*stripWords, armT)
	a.op("ADD $%d, %s", 8*stripWords, armRows)
	a.op("SUB $%d, %s", stripWords, armLeft)
}

// repeat leaves the flags alone.
func (a *arm64) repeat(body func()) {
	a.op("CBZ %s, done", armLeft)
	a.text.WriteString("\nloop:\n")
	body()
	a.op("CBNZ %s, loop", armLeft)
	a.text.WriteString("\ndone:\n")
}

func (a *arm64) close() {
	a.load("carry", armTop)
	a.loadWords(armT, armBlock[:])
	a.setCarry(armTop)
	for i, w := range armWindow {
		a.op("ADCS %s, %s, %[2]s", armBlock[i], w)
	}
	a.saveCarry(armTop)
	a.storeWords(armWindow[:], armT)
	a.result(armTop)
}

// addSquares doubles by shifting, which leaves the carry flag to the squares.
func (a *arm64) addSquares(r routine) {
	a.begin(r)
	a.load("x", armRows)
	a.op("ADDS ZR, ZR, %s", armTop) // armTop is the word below the window.
	a.repeat(func() {
		x, squares := armProducts[:], armBlock[:]
		a.loadWords(armRows, x)
		a.loadWords(armT, armWindow[:])
		for i, w := range x {
			a.op("MUL %s, %[1]s, %s", w, squares[2*i])
			a.op("UMULH %s, %[1]s, %s", w, squares[2*i+1])
		}
		below := armTop
		for i, w := range armWindow {
			a.op("EXTR $63, %s, %s, %s", below, w, armBottom)
			a.op("ADCS %s, %s, %[2]s", armBottom, squares[i])
			below = w
		}
		a.op("MOVD %s, %s", below, armTop)
		a.storeWords(squares, armT)
		a.op("ADD $%d, %s", 8*len(squares), armT)
		a.op("ADD $%d, %s", 8*len(x), armRows)
		a.op("SUB $%d, %s", len(x), armLeft)
	})
	a.op("RET")
}

// mulAddWord is a row for each block of x, with t as the window.
func (a *arm64) mulAddWord(r routine) {
	a.begin(r)
	a.load("x", armRows)
	a.load("word", armFactor)
	a.op("MOVD ZR, %s", armBottom)
	a.repeat(func() {
		a.loadWords(armRows, armBlock[:])
		a.loadWords(armT, armWindow[:])
		a.products(stripWords, armBottom)

		// Registers are short, so z's place is worked out anew: z + 8·(n − left).
		z, done := armBlock[0], armBlock[1]
		a.load("z", z)
		a.load("n", done)
		a.op("SUB %s, %s", armLeft, done)
		a.op("ADD %s<<3, %s", done, z)
		a.storeWords(append([]string{armBottom}, armWindow[:stripWords-1]...), z)
		a.op("MOVD %s, %s", armWindow[stripWords-1], armBottom)
		a.advance()
	})
	a.result(armBottom)
}
