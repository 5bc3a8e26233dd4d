package asmcheck

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"strconv"
	"strings"
)

// An instruction is one line, cut into its parts.
type instruction struct {
	line     int
	text     string
	op       string
	suffix   string // what follows the first dot of the mnemonic
	operands []string
}

// A routine is all that lies between one TEXT and the next.
type routine struct {
	head           instruction
	name           string
	local, noSplit bool // NAME<> and NOSPLIT
	frame          int64
	effects        []effect // of body
	body           []instruction
	labels         map[string]int // to indexes of body
}

var (
	textLine  = regexp.MustCompile(`^TEXT\s+·?(\w+)(<>)?\(SB\),\s*(NOSPLIT,\s*)?\$(\d{1,7})(?:-\d+)?$`)
	labelLine = regexp.MustCompile(`^\w+:$`)
)

// parse takes plain lines, as a generator writes them. Macros, other includes and
// several instructions on a line could hide code, so they are faults.
func parse(assembly string, faults faultSet) (routines []routine) {
	number := 0
	for line := range strings.Lines(assembly) {
		number++
		line, _, _ = strings.Cut(line, "//")
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		in := instruction{line: number, text: strings.Join(words, " "), operands: split(strings.Join(words[1:], ""))}
		in.op, in.suffix, _ = strings.Cut(words[0], ".")
		switch last := len(routines) - 1; {
		case strings.ContainsAny(line, `;\`) || strings.Contains(line, "/*"):
			faults.add(in, Unknown)
		case in.text == `#include "textflag.h"`, in.op == "DATA", in.op == "GLOBL":
		case in.op == "TEXT" && textLine.MatchString(in.text):
			m := textLine.FindStringSubmatch(in.text)
			frame, _ := strconv.ParseInt(m[4], 10, 64)
			routines = append(routines, routine{
				head: in, name: m[1], local: m[2] != "", noSplit: m[3] != "", frame: frame, labels: map[string]int{},
			})
		case last < 0:
			faults.add(in, Unknown)
		case len(words) == 1 && labelLine.MatchString(in.text):
			routines[last].labels[strings.TrimSuffix(in.text, ":")] = len(routines[last].body)
		default:
			routines[last].body = append(routines[last].body, in)
		}
	}
	return routines
}

// split cuts at the commas that no bracket holds.
func split(list string) (parts []string) {
	depth, start := 0, 0
	for i := range len(list) {
		switch list[i] {
		case '(', '[':
			depth++
		case ')', ']':
			depth--
		case ',':
			if depth == 0 {
				parts, start = append(parts, list[start:i]), i+1
			}
		}
	}
	if list == "" {
		return nil
	}
	return append(parts, list[start:])
}

// number reads a signed or unsigned literal of up to 64 bits.
func number(text string) (int64, bool) {
	if n, err := strconv.ParseInt(text, 0, 64); err == nil {
		return n, true
	}
	n, err := strconv.ParseUint(text, 0, 64)
	return int64(n), err == nil
}

func immediate(operand string) (int64, bool) {
	if text, ok := strings.CutPrefix(operand, "$"); ok {
		return number(text)
	}
	return 0, false
}

// parseAddress reads offset(base), offset(base)(index*scale), name+offset(FP) and name+offset(SB).
func parseAddress(operand string, register func(string) (place, bool)) (a address, ok bool) {
	head, rest, found := strings.Cut(operand, "(")
	rest, closed := strings.CutSuffix(rest, ")")
	if !found || !closed {
		return a, false
	}
	base, index, indexed := strings.Cut(rest, ")(")
	switch base {
	case "SB":
		return address{base: globals}, head != "" && !indexed
	case "FP":
		_, head, _ = strings.Cut(head, "+")
		a.offset, ok = number(head)
		a.base = arguments
		return a, ok && !indexed
	}
	if a.offset, ok = number(head); !ok && head != "" {
		return a, false
	}
	if a.base, ok = register(base); ok && indexed {
		if end := strings.IndexAny(index, "*<"); end >= 0 {
			index = index[:end]
		}
		a.index, ok = register(index)
	}
	return a, ok
}

// numbered reads a register's name that is a prefix and a number below limit.
func numbered(name, prefix string, limit int) (place, bool) {
	digits, ok := strings.CutPrefix(name, prefix)
	if !ok || digits == "" || digits[0] < '0' {
		return 0, false
	}
	n, err := strconv.Atoi(digits)
	return place(n), err == nil && n < limit
}

// parseDeclarations says, for each function without a body, which words of its
// arguments are public: pointers, the three words of a slice, and each int, which
// by convention is a count. Any other word is a secret, unless the function's name
// ends in VarTime.
func parseDeclarations(source string) (map[string][]bool, error) {
	file, err := parser.ParseFile(token.NewFileSet(), "declarations", source, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	functions := map[string][]bool{}
	for _, d := range file.Decls {
		f, ok := d.(*ast.FuncDecl)
		if !ok || f.Body != nil {
			continue
		}
		var public []bool
		for _, field := range f.Type.Params.List {
			for range max(len(field.Names), 1) {
				switch name := source[field.Type.Pos()-file.FileStart : field.Type.End()-file.FileStart]; {
				case strings.HasPrefix(name, "[]"):
					public = append(public, true, true, true)
				case strings.HasPrefix(name, "*"), name == "int":
					public = append(public, true)
				case name == "uint", name == "uint64", name == "ct.Choice":
					public = append(public, strings.HasSuffix(f.Name.Name, "VarTime"))
				default:
					return nil, fmt.Errorf("%s takes a %s, whose layout is not known", f.Name, name)
				}
			}
		}
		functions[f.Name.Name] = public
	}
	return functions, nil
}
