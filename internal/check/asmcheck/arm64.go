package asmcheck

import (
	"slices"
	"strings"
)

// condition is the role of EQ, NE and the like.
const condition = 'c'

// An arm64Form is the meaning of a mnemonic.
type arm64Form struct {
	roles        string // if "rrw", "rx" is the short way to write it
	size         int64  // of a memory operand, for each register
	reads, sets  bool   // the flags
	variableTime bool
}

const arm64Conditions = "EQ NE CS HS CC LO MI PL VS VC HI LS GE LT GT LE"

var arm64Forms = func() map[string]arm64Form {
	forms := map[string]arm64Form{}
	add := func(names string, f arm64Form) {
		for name := range strings.FieldsSeq(names) {
			forms[name] = f
		}
	}
	sized := func(names string, f arm64Form) { // also as NAMEW, which clears the high half
		for name := range strings.FieldsSeq(names) {
			forms[name], forms[name+"W"] = f, f
		}
	}
	add("RET NOOP", arm64Form{})
	add("PCALIGN", arm64Form{roles: "i"})
	add("B JMP", arm64Form{roles: "l"})
	for c := range strings.FieldsSeq(arm64Conditions) {
		add("B"+c, arm64Form{roles: "l", reads: true})
	}
	sized("CBZ CBNZ", arm64Form{roles: "rl"})
	add("TBZ TBNZ", arm64Form{roles: "irl"})

	add("MOVD FMOVD LDP STP FLDPD FSTPD", arm64Form{roles: "rw", size: 8})
	add("MOVW MOVWU FMOVS LDPW STPW", arm64Form{roles: "rw", size: 4})
	add("MOVB MOVBU", arm64Form{roles: "rw", size: 1})
	add("FMOVQ FLDPQ FSTPQ VLD1 VLD1R VST1", arm64Form{roles: "rw", size: 16})
	add("MOVK", arm64Form{roles: "ix"})

	sized("NEG MVN REV CLZ", arm64Form{roles: "rw"})
	sized("NEGS", arm64Form{roles: "rw", sets: true})
	sized("NGC", arm64Form{roles: "rw", reads: true})
	sized("ADD SUB AND ORR EOR BIC ORN EON LSL LSR ASR ROR MUL MNEG", arm64Form{roles: "rrw"})
	add("UMULH SMULH UMULL", arm64Form{roles: "rrw"})
	sized("ADDS SUBS ANDS BICS", arm64Form{roles: "rrw", sets: true})
	sized("ADC SBC", arm64Form{roles: "rrw", reads: true})
	sized("ADCS SBCS", arm64Form{roles: "rrw", reads: true, sets: true})
	sized("CMP CMN TST", arm64Form{roles: "rr", sets: true})
	sized("MADD MSUB EXTR UBFX SBFX UBFIZ", arm64Form{roles: "rrrw"})
	sized("BFI BFXIL", arm64Form{roles: "irix"})
	sized("CSET CSETM", arm64Form{roles: "cw", reads: true})
	sized("CINC CINV CNEG", arm64Form{roles: "crw", reads: true})
	sized("CSEL CSINC CSINV CSNEG", arm64Form{roles: "crrw", reads: true})
	sized("UDIV SDIV UREM REM", arm64Form{roles: "rrw", variableTime: true})
	add("FDIVD FDIVS", arm64Form{roles: "rrw", variableTime: true})

	add("VMOV VMOVI VDUP VUXTL VUXTL2 VREV64", arm64Form{roles: "rw"})
	add(`VADD VSUB VAND VORR VEOR VCMEQ VCMTST VSHL VUSHR VUSHLL VUSHLL2 VUADDW VUADDW2
		VZIP1 VZIP2 VUZP1 VUZP2 VTRN1 VTRN2`, arm64Form{roles: "rrw"})
	add("VBIT VBIF VBSL VUSRA VSLI VSRI", arm64Form{roles: "rrx"})
	add("VEXT", arm64Form{roles: "irrw"})
	return forms
}()

// arm64Register takes a register with any arrangement, lane, shift or extension.
func arm64Register(operand string) (place, bool) {
	name := operand
	if end := strings.IndexAny(name, ".<>-@"); end >= 0 {
		name = name[:end]
	}
	switch name {
	case "ZR":
		return nowhere, true
	case "RSP":
		return stack, true
	case "g":
		name = "R28"
	case "R18_PLATFORM":
		name = "R18"
	case "LR":
		name = "R30"
	}
	if n, ok := numbered(name, "R", 31); ok {
		return general + n, true
	}
	if n, ok := numbered(name, "F", 32); ok {
		return vector + n, true
	}
	n, ok := numbered(name, "V", 32)
	return vector + n, ok
}

// arm64Reserved holds the platform's register, the assembler's scratch register, g, the frame pointer and the link.
var arm64Reserved = []place{general + 18, general + 27, general + 28, general + 29, general + 30}

// The word at the stack pointer is the saved link register.
var arm64 = machine{describeARM64, 8, func(frame int64) *effect {
	if frame > 224 { // R20 is then overwritten. R27 stands for a value that is not known.
		return &effect{reads: []place{general + 27}, writes: []place{general + 20}}
	}
	return &effect{}
}}

func describeARM64(in instruction) (e effect, ok bool) {
	if in.op == "CALL" || in.op == "BL" {
		e, ok = describeCall(in.operands)
		e.loses = []place{general + 16, general + 17} // A far call goes through a trampoline, which uses them.
		return e, ok
	}
	if in.op == "WORD" && len(in.operands) == 1 {
		w, ok := immediate(in.operands[0])
		e, known := describeWord(uint32(w))
		return e, ok && known
	}
	form, known := arm64Forms[in.op]
	roles := form.roles
	if roles == "rrw" && len(in.operands) == 2 {
		roles = "rx"
	}
	if !known || len(in.operands) != len(roles) {
		return e, false
	}
	e = effect{size: form.size, variableTime: form.variableTime}
	for i, operand := range in.operands {
		if !e.useARM64(operand, roles[i]) {
			return e, false
		}
	}
	if form.reads {
		e.reads = append(e.reads, zero)
	}
	if form.sets {
		e.writes = append(e.writes, zero)
	}

	switch {
	case in.suffix == "W" && e.access != 0:
		e.writeBack, e.step = true, e.address.offset
	case in.suffix == "P" && e.access != 0:
		e.writeBack, e.step, e.address.offset = true, e.address.offset, 0
	case in.suffix != "":
		return e, false
	}
	e.reserved = e.reserved || e.writeBack && e.address.base < general ||
		slices.ContainsFunc(arm64Reserved, func(p place) bool {
			return slices.Contains(e.reads, p) || slices.Contains(e.writes, p) || e.address.base == p || e.address.index == p
		})

	e.returns = in.op == "RET"
	e.stops = e.returns || in.op == "B" || in.op == "JMP"
	if in.op == "MOVD" {
		e.moveBy(0)
	} else if len(in.operands) > 0 {
		switch n, constant := immediate(in.operands[0]); {
		case constant && in.op == "ADD":
			e.moveBy(n)
		case constant && in.op == "SUB":
			e.moveBy(-n)
		case constant && in.op == "AND":
			e.maskBy(n)
		}
	}
	return e, true
}

func (e *effect) useARM64(operand string, role byte) bool {
	_, constant := immediate(operand)
	switch {
	case role == label:
		e.target = operand
		return true
	case role == condition:
		return slices.Contains(strings.Fields(arm64Conditions), operand)
	case constant:
		return role == read || role == literal
	case strings.HasPrefix(operand, "$"):
		a, ok := parseAddress(operand[1:], arm64Register)
		e.address, e.access = a, compute
		return ok && role == read && a.base != arguments
	case len(operand) > 2 && (operand[0] == '[' || operand[0] == '(' && strings.Contains(operand, ",")):
		list := split(operand[1 : len(operand)-1])
		e.size *= int64(len(list))
		return !slices.ContainsFunc(list, func(name string) bool { return !e.useARM64(name, role) })
	case strings.HasSuffix(operand, ")"):
		a, ok := parseAddress(operand, arm64Register)
		return ok && e.size != 0 && e.useMemory(a, role)
	}
	if role == write && strings.HasSuffix(operand, "]") {
		role = modify // The other lanes stay.
	}
	p, ok := arm64Register(operand)
	return ok && e.useRegister(p, role)
}
