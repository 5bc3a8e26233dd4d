// Package code writes the part of a kernel that is public: its frame, pointers and loops.
//
// Pointers and counters come only from arguments and constants, and nothing here can
// make one from loaded data. So no branch or address of a kernel depends on a secret.
package code

import (
	"fmt"
	"slices"
	"strings"
)

// A Machine writes one assembly file.
type Machine interface {
	// Text returns the file, under a header.
	Text(header string) ([]byte, error)

	// holders is how many pointers and counters a routine can have at once. The
	// methods below name them by number. The next three numbers are a subroutine's arguments.
	holders() int
	begin(r *Routine)
	end(r *Routine)
	// prologue puts what f writes before the routine's body.
	prologue(f func())
	loadParam(holder int, p Param)
	set(holder, n int)
	point(holder int, at Addr)
	advance(holder, n int)
	call(name string)
	// countDown writes body once, to run until the holder has counted down to 0.
	countDown(holder int, label string, body func())
}

// A Param is an argument: a []uint64 or an int.
type Param struct {
	Name   string
	Slice  bool
	offset int
}

// A Routine is a kernel that is being written.
type Routine struct {
	Name   string
	Params []Param

	m          Machine
	subroutine bool
	frame      int // bytes
	paramBytes int
	busy       []bool
	loops      int
}

// Begin starts a routine. Its arguments are the named slices, then the named ints.
func Begin(m Machine, name string, slices, ints []string) *Routine {
	r := &Routine{Name: name, m: m, busy: make([]bool, m.holders())}
	for _, name := range slices {
		r.Params = append(r.Params, Param{name, true, r.paramBytes})
		r.paramBytes += 24
	}
	for _, name := range ints {
		r.Params = append(r.Params, Param{name, false, r.paramBytes})
		r.paramBytes += 8
	}
	m.begin(r)
	return r
}

// BeginSubroutine starts a routine that only the routines of its file can call,
// with up to three pointers. It keeps its caller's pointers and counters, so it can
// have none of its own, and it may change every other register.
func BeginSubroutine(m Machine, name string, pointers int) (*Routine, []Addr) {
	r := &Routine{Name: name, m: m, subroutine: true}
	m.begin(r)
	args := make([]Addr, pointers)
	for i := range args {
		args[i].base = &Cursor{r, m.holders() + i}
	}
	return r, args
}

// Call calls a subroutine.
func (r *Routine) Call(name string, args ...Addr) {
	for i, a := range args {
		r.m.point(r.m.holders()+i, a)
	}
	r.m.call(name)
}

// End finishes the routine.
func (r *Routine) End() { r.m.end(r) }

// Prologue puts what f writes before the routine's body.
func (r *Routine) Prologue(f func()) { r.m.prologue(f) }

// Signature returns the Go parameter list, in its parentheses.
func (r *Routine) Signature() string {
	var parts []string
	for i, p := range r.Params {
		switch {
		case i+1 < len(r.Params) && r.Params[i+1].Slice == p.Slice:
			parts = append(parts, p.Name)
		case p.Slice:
			parts = append(parts, p.Name+" []uint64")
		default:
			parts = append(parts, p.Name+" int")
		}
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// An Addr is a place in memory: an offset from a cursor, into the frame, or into the file's constants.
type Addr struct {
	base     *Cursor
	offset   int
	constant bool
}

// Plus returns the place n bytes further on.
func (a Addr) Plus(n int) Addr { return Addr{a.base, a.offset + n, a.constant} }

// Local returns n new bytes of the frame, aligned to n up to a cache line.
func (r *Routine) Local(n int) Addr {
	align := min(n&-n, 64)
	at := (r.frame + align - 1) / align * align
	r.frame = at + n
	return Addr{offset: at}
}

func (r *Routine) hold() int {
	h := slices.Index(r.busy, false)
	if h < 0 {
		panic(r.Name + ": too many pointers and counters")
	}
	r.busy[h] = true
	return h
}

func (r *Routine) param(name string) Param {
	return r.Params[slices.IndexFunc(r.Params, func(p Param) bool { return p.Name == name })]
}

// A Cursor is a pointer.
type Cursor struct {
	r      *Routine
	holder int
}

// Slice returns a new cursor at the start of a slice argument.
func (r *Routine) Slice(name string) *Cursor {
	c := &Cursor{r, r.hold()}
	c.Load(name)
	return c
}

// Load moves c to the start of a slice argument.
func (c *Cursor) Load(name string) { c.r.m.loadParam(c.holder, c.r.param(name)) }

// Cursor returns a new cursor at a.
func (r *Routine) Cursor(a Addr) *Cursor {
	c := &Cursor{r, r.hold()}
	r.m.point(c.holder, a)
	return c
}

// At returns the place n bytes past c, wherever c points when it is used.
func (c *Cursor) At(n int) Addr { return Addr{base: c, offset: n} }

// Advance moves c by n bytes.
func (c *Cursor) Advance(n int) { c.r.m.advance(c.holder, n) }

// Free ends the use of c.
func (c *Cursor) Free() { c.r.busy[c.holder] = false }

// A Counter is a loop count.
type Counter struct {
	r      *Routine
	holder int
}

// Counter returns a new counter, set to n.
func (r *Routine) Counter(n int) *Counter {
	c := &Counter{r, r.hold()}
	c.Set(n)
	return c
}

// Set sets c to n.
func (c *Counter) Set(n int) { c.r.m.set(c.holder, n) }

// Load sets c to an int argument, which must not be negative.
func (c *Counter) Load(name string) { c.r.m.loadParam(c.holder, c.r.param(name)) }

// Run repeats body c times, which may be none, and leaves c at 0.
func (c *Counter) Run(body func()) {
	c.r.loops++
	c.r.m.countDown(c.holder, fmt.Sprintf("loop%d", c.r.loops), body)
}

// Free ends the use of c.
func (c *Counter) Free() { c.r.busy[c.holder] = false }
