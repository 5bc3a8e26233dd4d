package asmcheck

import (
	"slices"
	"strings"
)

// amd64Names has the general registers, and then their low bytes.
var amd64Names = strings.Fields(`AX CX DX BX SP BP SI DI R8 R9 R10 R11 R12 R13 R14 R15
	AL CL DL BL SP BPB SIB DIB R8B R9B R10B R11B R12B R13B R14B R15B`)

const ax, cx, dx, bx, bp, r15 = general, general + 1, general + 2, general + 3, general + 5, general + 15

// More roles, for amd64.
const (
	pointer  = 'a' // an address that is computed, and not used
	laneMask = 'k' // a vector that masks the access
)

// An amd64Form is the meaning of a mnemonic.
type amd64Form struct {
	roles                 string
	reads, writes, blends []place // beside the operands; a flag that is left undefined is blended
	size                  int64   // of a memory operand, or 0 for that of the widest vector
	needs                 feature // in the shortest encoding
	evex                  feature // in the EVEX encoding, or 0 if it has none
	variableTime          bool
}

var amd64Forms = func() map[string]amd64Form {
	forms := map[string]amd64Form{}
	add := func(names string, f amd64Form) {
		for name := range strings.FieldsSeq(names) {
			forms[name] = f
		}
	}
	sized := func(names string, f amd64Form) { // as NAMEQ and NAMEL, which also clears the high half
		for name := range strings.FieldsSeq(names) {
			f.size = 8
			add(strings.Replace(name, "_", "Q", 1), f)
			f.size = 4
			add(strings.Replace(name, "_", "L", 1), f)
		}
	}
	cf, of, zf := []place{carry}, []place{overflow}, []place{zero}
	flags, notCF, notZF := []place{carry, overflow, zero}, []place{overflow, zero}, []place{carry, overflow}

	add("RET VZEROUPPER", amd64Form{})
	add("PCALIGN", amd64Form{roles: "i"})
	add("JMP", amd64Form{roles: "l"})
	add("CPUID", amd64Form{reads: []place{ax, cx}, writes: []place{ax, cx, dx, bx}})
	for conditions, reads := range map[string][]place{
		"EQ NE MI PL": zf, "CS CC": cf, "OS OC": of, "HI LS": {carry, zero}, "LT GE GT LE": notCF,
	} {
		for c := range strings.FieldsSeq(conditions) {
			add("J"+c, amd64Form{roles: "l", reads: reads})
			add("SET"+c, amd64Form{roles: "x", reads: reads, size: 1})
			sized("CMOV_"+c, amd64Form{roles: "rx", reads: reads})
		}
	}
	sized("MOV_", amd64Form{roles: "rw"})
	add("MOVBQZX MOVBQSX MOVBLZX MOVWQZX MOVLQZX MOVLQSX", amd64Form{roles: "rw", size: 4})
	sized("LEA_", amd64Form{roles: "aw"})
	sized("NOT_ BSWAP_", amd64Form{roles: "x"})
	sized("NEG_", amd64Form{roles: "x", writes: flags})
	sized("INC_ DEC_", amd64Form{roles: "x", writes: notCF})
	sized("ADD_ SUB_ AND_ OR_ XOR_", amd64Form{roles: "rx", writes: flags})
	sized("ADC_ SBB_", amd64Form{roles: "rx", reads: cf, writes: flags})
	sized("CMP_ TEST_", amd64Form{roles: "rr", writes: flags})
	sized("SHL_ SHR_ SAR_ ROL_ ROR_", amd64Form{roles: "rx", blends: flags}) // A count of 0 keeps them.
	sized("BT_", amd64Form{roles: "ir", writes: cf, blends: notCF})
	sized("BTR_ BTS_ BTC_", amd64Form{roles: "ix", writes: cf, blends: notCF})
	sized("IMUL_", amd64Form{roles: "rx", writes: notZF, blends: zf})
	sized("IMUL3_", amd64Form{roles: "irw", writes: notZF, blends: zf})
	sized("MUL_", amd64Form{roles: "r", reads: []place{ax}, writes: []place{ax, dx, carry, overflow}, blends: zf})
	sized("DIV_ IDIV_", amd64Form{roles: "r", reads: []place{ax, dx}, writes: []place{ax, dx}, blends: flags, variableTime: true})
	sized("BSF_ BSR_", amd64Form{roles: "rx", blends: flags, variableTime: true})
	sized("ANDN_", amd64Form{roles: "rrw", blends: flags, needs: bmi1})
	sized("MULX_", amd64Form{roles: "rww", reads: []place{dx}, needs: bmi2})
	sized("SHLX_ SHRX_ SARX_ RORX_", amd64Form{roles: "rrw", needs: bmi2})
	sized("PDEP_ PEXT_", amd64Form{roles: "rrw", needs: bmi2, variableTime: true}) // microcoded on AMD before Zen 3
	sized("ADCX_", amd64Form{roles: "rx", reads: cf, writes: cf, needs: adx})
	sized("ADOX_", amd64Form{roles: "rx", reads: of, writes: of, needs: adx})

	add("MOVOU MOVO MOVUPS", amd64Form{roles: "rw"})
	add("PAND PANDN POR PXOR PADDL PADDQ PSUBL PSUBQ PCMPEQL PUNPCKLQDQ PUNPCKHQDQ", amd64Form{roles: "rx"})
	add("PSHUFD", amd64Form{roles: "irw"})
	add("SHA256MSG1 SHA256MSG2 PSHUFB", amd64Form{roles: "rx", needs: sha})
	add("SHA256RNDS2", amd64Form{roles: "rrx", needs: sha})
	add("PALIGNR", amd64Form{roles: "irx", needs: sha})

	// Each group has a VEX encoding, an EVEX encoding that needs a feature, or both.
	const f, dq, bw, vexOnly = avx512F, avx512DQ, avx512BW, 0
	both := func(evex feature, roles, names string) { add(names, amd64Form{roles: roles, needs: avx2, evex: evex}) }
	evexOnly := func(evex feature, roles, names string) { add(names, amd64Form{roles: roles, needs: f, evex: evex}) }
	both(vexOnly, "rw", "VMOVDQU VMOVDQA VBROADCASTI128 VPMOVMSKB")
	both(vexOnly, "rrw", "VPAND VPANDN VPOR VPXOR")
	both(vexOnly, "rrrw", "VPBLENDVB VBLENDVPD VPBLENDD VPERM2I128 VINSERTI128")
	both(vexOnly, "rkw", "VPMASKMOVD VPMASKMOVQ")
	both(f, "rw", "VPBROADCASTD VPBROADCASTQ VPMOVZXDQ VPMOVSXDQ VPABSD")
	both(f, "rrw", `VPADDD VPADDQ VPSUBD VPSUBQ VPMULUDQ VPMULDQ VPMULLD VPCMPEQD VPCMPEQQ VPCMPGTD VPCMPGTQ
		VPSLLD VPSLLQ VPSRLD VPSRLQ VPSRAD VPSLLVQ VPSRLVQ VPSHUFD VPERMD VPERMQ VPERMILPS
		VPUNPCKLDQ VPUNPCKHDQ VPUNPCKLQDQ VPUNPCKHQDQ`)
	both(bw, "rrw", "VPADDB VPADDW VPSHUFB VPCMPEQB")
	add("VMOVQ", amd64Form{roles: "rw", size: 8, needs: avx2, evex: f})
	add("VPTEST", amd64Form{roles: "rr", writes: flags, needs: avx2})
	// These are slow only on subnormal numbers, which the generator's bounds rule out.
	both(f, "rrw", "VADDPD VSUBPD")
	add("VFMADD231PD VFMSUB231PD", amd64Form{roles: "rrx", needs: avx2 | fma, evex: f})
	add("VSTMXCSR", amd64Form{roles: "x", size: 4, needs: avx2}) // 'x' keeps the word secret
	add("VLDMXCSR", amd64Form{roles: "r", size: 4, needs: avx2})
	add("VDIVPD", amd64Form{roles: "rrw", needs: avx2, evex: f, variableTime: true})
	add("VSQRTPD", amd64Form{roles: "rw", needs: avx2, evex: f, variableTime: true})
	evexOnly(f, "rw", "VMOVDQU32 VMOVDQU64 VMOVDQA32 VMOVDQA64 VPABSQ")
	evexOnly(f, "rrw", "VPANDD VPANDQ VPANDNQ VPORD VPORQ VPXORD VPXORQ VPSRAQ VPSRAVQ VPROLQ VPRORD VPRORQ VPBLENDMQ VPTESTMQ VPTESTNMQ")
	evexOnly(f, "irrw", "VPCMPQ VPCMPUQ VALIGNQ VSHUFI64X2")
	evexOnly(f, "irrx", "VPTERNLOGD VPTERNLOGQ")
	evexOnly(f, "rrx", "VPERMI2Q VPERMT2Q")
	evexOnly(dq, "rrw", "VPMULLQ")
	evexOnly(dq, "rw", "VPMOVM2Q VPMOVQ2M")
	evexOnly(bw, "rw", "VMOVDQU8 VMOVDQU16")
	evexOnly(avx512IFMA, "rrx", "VPMADD52LUQ VPMADD52HUQ")
	evexOnly(avx512VBMI, "rrw", "VPERMB VPMULTISHIFTQB")
	add("KMOVW", amd64Form{roles: "rw", size: 2, needs: f, evex: f})
	add("KMOVB", amd64Form{roles: "rw", size: 1, needs: f, evex: dq})
	add("KMOVD KMOVQ", amd64Form{roles: "rw", size: 8, needs: f, evex: bw})
	return forms
}()

func amd64Register(name string) (place, bool) {
	if name == "SP" {
		return stack, true
	}
	if i := slices.Index(amd64Names, name); i >= 0 {
		return general + place(i%16), true
	}
	if n, ok := numbered(name, "K", 8); ok {
		return opmask + n, true
	}
	if vectorBytes(name) == 0 {
		return nowhere, false
	}
	n, ok := numbered(name, name[:1], 32)
	return vector + n, ok
}

// vectorBytes takes a register's name.
func vectorBytes(name string) int64 {
	if i := strings.IndexAny("XYZ", name[:min(len(name), 1)]); i >= 0 {
		return 16 << i
	}
	return 0
}

var amd64 = machine{describeAMD64, 0, func(int64) *effect { return &effect{} }}

func describeAMD64(in instruction) (e effect, ok bool) {
	if in.op == "CALL" {
		return describeCall(in.operands)
	}
	form, known := amd64Forms[in.op]
	operands, roles := in.operands, form.roles
	mask := nowhere
	if n := len(operands); form.evex != 0 && n == len(roles)+1 {
		if mask, _ = amd64Register(operands[n-2]); mask < opmask {
			return e, false
		}
		operands = append(operands[:n-2:n-2], operands[n-1])
	} else if n == 3 && (in.op == "SHLQ" || in.op == "SHRQ") {
		roles = "rrx" // the double shifts
	}
	if !known || len(operands) != len(roles) || !slices.Contains([]string{"", "Z", "BCST", "BCST.Z"}, in.suffix) {
		return e, false
	}

	e = effect{
		reads: slices.Clone(form.reads), writes: slices.Clone(form.writes), blends: form.blends,
		size: form.size, needs: form.needs, variableTime: form.variableTime,
	}
	width, evex := int64(0), in.suffix != "" || mask != nowhere || form.needs == avx512F
	for i, operand := range operands {
		p, ok := e.useAMD64(operand, roles[i])
		if !ok {
			return e, false
		}
		if p >= vector {
			width = max(width, vectorBytes(operand))
			evex = evex || p >= vector+16 || width == 64
		} else if p != nowhere && strings.HasPrefix(in.op, "VPBROADCAST") {
			evex = true
		}
	}
	if e.size == 0 {
		e.size = width
	}
	switch {
	case evex && form.evex == 0:
		return e, false
	case evex && width != 0 && width != 64 && form.size == 0:
		e.needs = avx512F | avx512VL | form.evex
	case evex:
		e.needs = avx512F | form.evex
	case e.vector && e.needs == 0:
		e.needs = sse2
	}
	e.dirties = e.needs&(avx2|avx512F) != 0
	if mask != nowhere {
		e.reads = append(e.reads, mask)
		if e.access != 0 {
			e.mask = mask
		}
		if !strings.HasSuffix(in.suffix, "Z") {
			e.blends, e.writes = e.writes, nil
		}
	}
	e.refineAMD64(in.op, operands)
	return e, true
}

// useAMD64 gives an operand a role, and returns it if it is a register.
func (e *effect) useAMD64(operand string, role byte) (place, bool) {
	if role == label {
		e.target = operand
		return nowhere, true
	}
	if _, ok := immediate(operand); ok {
		return nowhere, role == read || role == literal
	}
	if p, ok := amd64Register(operand); ok {
		e.reserved = e.reserved || p == bp
		if role == laneMask {
			e.mask, role = p, read
		}
		return p, e.useRegister(p, role)
	}
	a, ok := parseAddress(operand, amd64Register)
	e.reserved = e.reserved || a.base == bp || a.index == bp
	if a.base == globals {
		e.loses = []place{r15} // A program that links dynamically finds its globals through R15.
	}
	if role == pointer {
		e.address, e.access, e.moves = a, compute, true
		return nowhere, ok && a.base != arguments
	}
	return nowhere, ok && e.useMemory(a, role)
}

// refineAMD64 adds what the table of forms cannot say.
func (e *effect) refineAMD64(op string, operands []string) {
	var n int64
	var constant bool
	if len(operands) > 0 {
		n, constant = immediate(operands[0])
	}
	switch op {
	case "RET":
		e.stops, e.returns = true, true
	case "JMP":
		e.stops = true
	case "VZEROUPPER":
		e.needs, e.cleans = avx2, true
	case "MOVQ":
		e.moveBy(0)
	case "SHLQ", "SHRQ", "SARQ":
		if constant && n&63 != 0 {
			e.writes, e.blends = append(e.writes, carry, zero), []place{overflow}
		}
	}
	switch {
	case op == "ADDQ" && constant:
		e.moveBy(n)
	case op == "SUBQ" && constant:
		e.moveBy(-n)
	case op == "ANDQ" && constant:
		e.maskBy(n)
	case strings.Contains(op, "XOR") && e.access == 0 && len(e.reads) == 2 && e.reads[0] == e.reads[1]:
		e.reads = nil // The result is 0.
	}
}
