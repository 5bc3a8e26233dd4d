// Package mirror makes a static Linux program, compiled by Go, report every
// decision that it takes.
//
// [Write] adds a second copy of the program's machine code, the mirror. It has
// the same instructions in the same order, and between them some that record
// each conditional branch, each call and each computed target. The program runs
// its original code until it calls [Enter], and again inside every function that
// is skipped. [Image.Compare] reads the records of several runs in step.
//
// The Go runtime cannot walk a stack that returns into the mirror. So the program
// must run without garbage collection, profiling or preemption by signal, and grow
// its stack beforehand. Only one goroutine may enter.
package mirror

import (
	"bytes"
	"cmp"
	"debug/elf"
	"debug/gosym"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
)

// The two functions that a program must have, and must not inline.
const (
	// Enter is traced, with all that it calls.
	Enter = "main.traced"
	// Leave is the last call of Enter. It sends the records that are still held.
	Leave = "main.leave"
)

// LinkFlags makes the linker leave room for the mirror, within reach of a call.
const LinkFlags = "-T=0x3801000"

// The mirror's segment lies below the program.
const (
	cursorAt = 0x0080_0000 // holds the address of the next record; the records follow it
	fullAt   = 0x0081_0000 // with the cursor past this, the next function sends the records
	tableAt  = 0x0200_0000 // for each address of the original code, the one to run in its place
	codeAt   = 0x0280_0000
	textAt   = 0x0380_0000
)

// A Function is one symbol of the program's code.
type Function struct {
	Name, File string
	start, end uint32
}

// A Treatment says how much of a function is recorded.
type Treatment uint8

// The treatments.
const (
	Trace Treatment = iota
	Mute            // record only what happens in the functions that it calls
	Skip            // record nothing until it returns
)

// A Policy says what is recorded.
type Policy struct {
	Treat func(Function) Treatment
	// SkipCall picks direct calls that skip their callee, though other calls trace it.
	SkipCall func(caller, callee Function) bool
	// Watch picks the traced functions whose addresses and divisions are recorded too, on amd64.
	Watch func(Function) bool
}

// An Image is a program with a mirror.
type Image struct {
	order     binary.ByteOrder
	lines     *gosym.Table
	functions []Function // by address
	text      []byte
	textStart uint32
	callees   map[uint32]uint32 // of the direct calls that are recorded
}

// Write reads the program at src, and writes it with a mirror to dst.
func Write(dst, src string, policy Policy) (*Image, error) {
	program, err := os.ReadFile(src)
	if err != nil {
		return nil, err
	}
	f, err := elf.NewFile(bytes.NewReader(program))
	if err != nil {
		return nil, err
	}
	im, err := load(f, program)
	if err != nil {
		return nil, err
	}
	t := translator{Image: im, Policy: policy, out: &output{order: f.ByteOrder, start: codeAt}}
	switch f.Machine {
	case elf.EM_X86_64:
		t.isa, t.stride = amd64{t.out}, 4
	case elf.EM_AARCH64:
		t.isa, t.stride = arm64{t.out}, 1
	case elf.EM_ARM:
		t.isa, t.stride = arm{t.out}, 1
	case elf.EM_MIPS:
		t.isa, t.stride = mips{t.out}, 1
	default:
		return nil, fmt.Errorf("mirror: no translator for %v", f.Machine)
	}
	table, code, err := t.translate()
	if err != nil {
		return nil, err
	}
	return im, save(dst, f, program, table, code)
}

// load indexes a program. The image's text aliases it.
func load(f *elf.File, program []byte) (*Image, error) {
	text, pclntab := f.Section(".text"), f.Section(".gopclntab")
	if text == nil || pclntab == nil || text.Addr < textAt {
		return nil, errors.New("mirror: not a Go program linked with " + LinkFlags)
	}
	im := &Image{order: f.ByteOrder, text: program[text.Offset:][:text.Size], textStart: uint32(text.Addr)}
	symbols, err := f.Symbols()
	if err != nil {
		return nil, err
	}
	im.lines, err = gosym.NewTable(nil, gosym.NewLineTable(program[pclntab.Offset:][:pclntab.Size], text.Addr))
	if err != nil {
		return nil, err
	}
	for _, s := range symbols {
		if elf.ST_TYPE(s.Info) == elf.STT_FUNC && s.Size > 0 {
			file, _, _ := im.lines.PCToLine(s.Value)
			name := strings.TrimSuffix(s.Name, ".abi0")
			im.functions = append(im.functions, Function{name, file, uint32(s.Value), uint32(s.Value + s.Size)})
		}
	}
	slices.SortFunc(im.functions, func(a, b Function) int { return cmp.Compare(a.start, b.start) })
	return im, nil
}

// function returns the function that holds pc, or the zero value.
func (im *Image) function(pc uint32) Function {
	i, found := slices.BinarySearchFunc(im.functions, pc, func(f Function, pc uint32) int { return cmp.Compare(f.start, pc) })
	if !found {
		i--
	}
	if i < 0 || pc >= im.functions[i].end {
		return Function{}
	}
	return im.functions[i]
}

// save appends the mirror's segment, which is mostly a hole in the file. Its
// header takes the place of the note's, which the linker puts before all the loads.
func save(dst string, f *elf.File, program, table, code []byte) error {
	note := slices.IndexFunc(f.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_NOTE })
	if note < 0 || len(table) > codeAt-tableAt || len(code) > textAt-codeAt {
		return errors.New("mirror: the program has no room for a mirror")
	}
	const page, load, flags = 1 << 16, uint32(elf.PT_LOAD), uint32(elf.PF_R | elf.PF_W | elf.PF_X)
	offset, size := uint32(len(program)+page)&^(page-1), uint32(codeAt-cursorAt+len(code))
	var err error
	if f.Class == elf.ELFCLASS64 {
		h := elf.Prog64{Type: load, Flags: flags, Off: uint64(offset), Vaddr: cursorAt, Filesz: uint64(size), Memsz: uint64(size), Align: page}
		_, err = binary.Encode(program[binary.Size(elf.Header64{})+note*binary.Size(h):], f.ByteOrder, h)
	} else {
		h := elf.Prog32{Type: load, Flags: flags, Off: offset, Vaddr: cursorAt, Filesz: size, Memsz: size, Align: page}
		_, err = binary.Encode(program[binary.Size(elf.Header32{})+note*binary.Size(h):], f.ByteOrder, h)
	}
	if err != nil {
		return err
	}

	file, err := os.OpenFile(dst, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o700)
	if err != nil {
		return err
	}
	put := func(at uint32, b []byte) error {
		_, err := file.WriteAt(b, int64(at))
		return err
	}
	cursor := make([]byte, 4)
	f.ByteOrder.PutUint32(cursor, cursorAt+4)
	return errors.Join(put(0, program), put(offset, cursor),
		put(offset+tableAt-cursorAt, table), put(offset+codeAt-cursorAt, code), file.Close())
}
