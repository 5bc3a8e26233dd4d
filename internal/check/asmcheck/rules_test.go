package asmcheck

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

const declaration = "package p\nfunc f(p *uint64, n int, secret uint64, s []uint64)"

// A testCase is a routine's lines, and after a bar its callees'. A line that ends in ! must
// break the rule, and no other line may break any.
type testCase struct {
	rule  Rule
	lines string
}

func run(t *testing.T, name, start string, cases []testCase) {
	t.Helper()
	for _, c := range cases {
		body, callees, _ := strings.Cut(c.lines, " | ")
		end := "; end:; RET; "
		if strings.Contains(name, "avx2") || strings.Contains(name, "ifma") {
			end = "; end:; VZEROUPPER; RET; "
		}
		lines := strings.Split("TEXT ·f(SB), NOSPLIT, $256-48; "+start+"; "+body+end+callees, "; ")
		var want []Fault
		for i := range lines {
			var marked bool
			if lines[i], marked = strings.CutSuffix(lines[i], "!"); marked {
				want = append(want, Fault{i + 1, c.rule, lines[i]})
			}
		}
		if got := (file{name, strings.Join(lines, "\n"), declaration}).check(t).Faults; !slices.Equal(got, want) {
			t.Errorf("%s\n got %v\nwant %v", c.lines, got, want)
		}
	}
}

// AX is a pointer, CX a count and BX a secret.
const amd64Start = "MOVQ p+0(FP), AX; MOVQ n+8(FP), CX; MOVQ (AX), BX"

func TestScalarAMD64(t *testing.T) {
	run(t, "f_adx_amd64.s", amd64Start, []testCase{
		// Sources of secrets.
		{SecretBranch, "CMPQ secret+16(FP), $0; JEQ end!; CMPQ s_len+32(FP), $0; JEQ end"},
		{SecretBranch, "TESTQ DI, DI; JEQ end!"},
		{SecretBranch, "CMPQ 8(SP), $0; JEQ end!"},
		{SecretBranch, "MOVQ CX, (AX); CMPQ (AX), $0; JEQ end!"},
		{SecretBranch, "CMPQ ·x(SB), $0; JEQ end!"},
		{SecretAddress, "XORL BX, BX; MOVQ (AX)(BX*8), BX; XORQ CX, BX; MOVQ CX, (BX)!"},
		// Flags.
		{SecretBranch, "ADDQ BX, BX; DECQ CX; JNE end; JCS end!; JHI end!; JLT end"},
		{SecretBranch, "XORL DX, DX; ADCXQ BX, DX; JOS end; JEQ end; JCS end!"},
		{SecretBranch, "XORL DX, DX; ADOXQ BX, DX; JCS end; JOS end!; JLT end!"},
		{SecretAddress, "ADDQ BX, BX; ADCQ $0, AX; MOVQ (AX), BX!"},
		{SecretAddress, "TESTQ BX, BX; CMOVQEQ CX, AX; MOVQ (AX), BX!"},
		{SecretBranch, "TESTQ BX, BX; SHLQ CX, AX; JEQ end!; SHRQ $0, AX; JEQ end!; SHRQ $1, AX; JEQ end"},
		{SecretBranch, "TESTQ BX, BX; BTQ $1, CX; JCS end; JEQ end!; MOVQ $0, DX; NOTQ DX; JEQ end!"},
		// Operands that are not written out, and registers of another kind.
		{SecretAddress, "MOVQ BX, DX; MULXQ CX, SI, DI; MOVQ (SI), BX!; MOVQ (DI), BX!"},
		{SecretAddress, "MOVQ CX, DX; MULQ BX; MOVQ (DX), BX!"},
		{SecretAddress, "MOVQ BX, X0; PSHUFD $0, X0, X1; MOVQ X1, DX; MOVQ (DX), BX!"},
		{SecretAddress, "LEAQ (AX)(BX*1), DX; SHLQ $1, BX, AX; ADDQ $1, (DX)!; MOVQ (AX), BX!"},
		{VariableTime, "XORL DX, DX; DIVQ CX; MOVQ BX, DX; DIVQ CX!; PEXTQ BX, CX, CX!"},
		// Paths: a secret takes three rounds to get here, or comes by one side only.
		{SecretAddress, "MOVQ CX, SI; MOVQ CX, DI; again:; MOVQ (AX), DX!; MOVQ SI, AX; MOVQ DI, SI; MOVQ BX, DI; DECQ CX; JNE again"},
		{SecretAddress, "TESTQ CX, CX; JEQ join; MOVQ BX, AX; join:; MOVQ (AX), BX!"},
		{"", "JMP over; MOVQ BX, AX; over:; MOVQ (AX), BX"},
		// The frame.
		{"", "MOVQ CX, 8(SP); again:; MOVQ BX, (SP); MOVQ BX, 16(SP); MOVQ BX, (AX); DECQ 8(SP); JNE again"},
		{SecretBranch, "MOVQ CX, 8(SP); MOVL BX, 12(SP); DECQ 8(SP); JNE end!"},
		{SecretBranch, "MOVL CX, 8(SP); DECQ 8(SP); JNE end!"},
		{SecretBranch, "MOVQ CX, 8(SP); MOVOU X0, (SP); DECQ 8(SP); JNE end!"},
		{SecretBranch, "MOVQ CX, 8(SP); ADDQ BX, 8(SP); DECQ 8(SP); JNE end!"},
		{SecretBranch, "MOVQ BX, n+8(FP); CMPQ n+8(FP), $0; JNE end!"},
		{SecretBranch, "MOVQ CX, 8(SP); LEAQ 4(SP), DX; MOVQ DX, 32(SP); MOVQ 32(SP), SI; MOVQ BX, 4(SI); DECQ 8(SP); JNE end!"},
		{SecretBranch, "MOVQ CX, 8(SP); MOVQ BX, 64(SP)(CX*8); DECQ 8(SP); JNE end!"},
		{SecretBranch, "MOVQ CX, 8(SP); LEAQ 63(SP), DX; ANDQ $-64, DX; MOVQ BX, (DX); DECQ 8(SP); JNE end!"},
		{SecretBranch, "MOVQ CX, 8(SP); MOVQ CX, 200(SP); LEAQ 16(SP), DX; again:; MOVQ BX, (DX); ADDQ $8, DX; DECQ 8(SP); JNE again; DECQ 200(SP); JNE end!"},
		{SecretBranch, "MOVQ CX, 8(SP); LEAQ 200(SP), DX; again:; MOVQ BX, (DX); SUBQ $8, DX; DECQ 8(SP); JNE again!"},
		{OutsideFrame, "MOVQ BX, 248(SP); MOVQ BX, 249(SP)!; MOVQ BX, -8(SP)!"},
		// Calls.
		{SecretAddress, "MOVQ AX, SI; CALL ·g<>(SB); MOVQ (AX), DX; MOVQ BX, SI; CALL ·g<>(SB); MOVQ (AX), DX! | " +
			"TEXT ·g<>(SB), NOSPLIT, $0; MOVQ SI, AX; RET"},
		{SecretAddress, "MOVQ AX, SI; CALL ·g<>(SB); MOVQ BX, SI; CALL ·g<>(SB) | TEXT ·g<>(SB), NOSPLIT, $0; MOVQ (SI), DX!; RET"},
		{SecretBranch, "MOVQ CX, 8(SP); LEAQ 16(SP), SI; CALL ·g<>(SB); DECQ 8(SP); JNE end; LEAQ 8(SP), SI; CALL ·g<>(SB); DECQ 8(SP); JNE end! | " +
			"TEXT ·g<>(SB), NOSPLIT, $16; MOVQ BX, 8(SP); MOVQ BX, (SI); RET"},
		{OutsideFrame, "CALL ·g<>(SB) | TEXT ·g<>(SB), NOSPLIT, $16; MOVQ BX, 32(SP)!; RET"},
		{Unknown, "CALL ·g<>(SB); CALL ·h<>(SB)! | TEXT ·g<>(SB), NOSPLIT, $0; MOVQ p+0(FP), DX!; CALL ·g<>(SB)!; RET; TEXT ·h<>(SB), $0; RET"},
		// Conventions.
		{Reserved, "MOVQ AX, BP!; MOVQ (BP), BX!; LEAQ (AX)(BP*1), BX!; ADDQ $8, SP!"},
		{LostRegister, "LEAQ ·x(SB), DX; MOVQ CX, R15; ADDQ R15, DX; ADDQ ·x(SB), R15!"},
		{LostRegister, "MOVQ AX, R15; again:; MOVQ (R15), BX!; MOVQ x<>+8(SB), DX; DECQ CX; JNE again"},
		{OutsideGate, "ANDNQ AX, BX, DX!; SHLXQ AX, BX, DX"},
		{Unknown, "CALL ·g(SB)!; JMP AX!; JEQ 2(PC)!; JMP nowhere!; REP!; MOVB BX, CX!; BTQ BX, (AX)!; MOVQ BX, x-8(SP)!; IMULQ BX!"},
		{Unknown, "#define MOVQ DIVQ!; #include \"go_asm.h\"!; MOVQ AX, BX;RET!; /* RET */!; LEAQ n+8(FP), DX!"},
	})
}

func TestVectorAMD64(t *testing.T) {
	run(t, "f_avx2_amd64.s", amd64Start, []testCase{
		{OutsideGate, "VPADDQ Y0, Y1, Y15; VPADDQ Y0, Y1, Y16!; VPADDQ Z0, Z1, Z2!; VPADDQ Y0, Y1, K1, Y2!; VPADDQ.BCST (AX), Y1, Y2!"},
		{OutsideGate, "VPBROADCASTQ X0, Y0; VPBROADCASTQ AX, Y0!; VPXORQ Y0, Y0, Y0!; VPSRAQ $1, Y0, Y0!; ADCXQ AX, BX!; RORXQ $1, AX, BX!"},
		{SecretBranch, "VMOVDQU (AX), Y0; VPTEST Y0, Y0; JEQ end!; VPXOR Y0, Y0, Y1; VPTEST Y1, Y1; JEQ end"},
		{SecretMask, "VPXOR Y1, Y1, Y1; VPMASKMOVQ (AX), Y1, Y0; VPMASKMOVQ (AX), Y0, Y1!"},
		{VariableTime, "VDIVPD (AX), Y0, Y0!"},
		{MixedSSE, "MOVQ AX, X0!; VMOVQ AX, X0; MOVOU (AX), X1!"},
		{DirtyUpper, "VPXOR Y0, Y0, Y0; TESTQ CX, CX; JEQ early; VZEROUPPER; early:; RET!"},
		{Unknown, "VPGATHERQQ Y0, (AX)(Y1*8), Y2!; VPAND Z0, Z1, Z2!"},
	})
	run(t, "f_ifma_amd64.s", amd64Start, []testCase{
		{OutsideGate, "VPMADD52LUQ Y0, Y1, Y31; VPMULLQ Z0, Z1, Z2; VPADDB Y0, Y1, Y2; VPADDB Z0, Z1, Z2!; KMOVQ AX, K1!; VPERMB Z0, Z1, Z2!"},
		{SecretMask, "KMOVW BX, K1; VMOVDQA64 Z0, K1, Z1; VMOVDQU64 Z0, K1, (AX)!; VPADDQ.Z (AX), Z0, K1, Z1!; KMOVW CX, K1; VMOVDQU64 Z0, K1, (AX)"},
		{SecretMask, "VPCMPEQQ (AX), Z0, K1; VMOVDQU64 (AX), K1, Z1!"},
		{SecretAddress, "KMOVW CX, K1; VPBROADCASTQ AX, K1, Z0; VMOVQ X0, DX; MOVQ (DX), BX!; VPBROADCASTQ.Z AX, K1, Z0; VMOVQ X0, DX; MOVQ (DX), BX"},
		{SecretAddress, "VPXORQ Z1, Z1, Z1; VPMADD52LUQ Z1, Z1, Z0; VMOVQ X0, DX; MOVQ (DX), BX!"},
		{SecretBranch, "MOVQ CX, 56(SP); MOVQ CX, 64(SP); VMOVDQU64 Z0, (SP); DECQ 64(SP); JNE end; DECQ 56(SP); JNE end!"},
	})
}

// R0 is a pointer, R2 a count, and R1 and V1 secrets. V0 and V2 are public.
const arm64Start = "MOVD p+0(FP), R0; MOVD n+8(FP), R2; MOVD (R0), R1; VDUP R2, V0.D2; VDUP R2, V2.D2"

func TestARM64(t *testing.T) {
	run(t, "f_arm64.s", arm64Start, []testCase{
		{SecretBranch, "CBZ R2, end; CBZ R1, end!; TBZ $3, R1, end!; MOVD secret+16(FP), R3; CBNZ R3, end!"},
		{SecretBranch, "CMP $1, R1; SUB $1, R2; BEQ end!; SUBS $1, R2; BEQ end"},
		{SecretBranch, "ADDS R1, R1, ZR; CBZ ZR, end; ADC ZR, ZR, R3; CBZ R3, end!; CSETM EQ, R3; CBZ R3, end!"},
		{SecretBranch, "ADD R2, R2, R3; CBZ R3, end; ADD R2, R1; CBZ R1, end!; AND R1->63, R2, R3; CBZ R3, end!"},
		{SecretAddress, "CMP $1, R1; CSEL EQ, R0, R2, R3; LDP (R3), (R4, R5)!; STP (R4, R5), (R1)!; VLD1R (R1), [V3.D2]!"},
		{SecretAddress, "LDP.P 16(R0), (R3, R4); MOVD (R0), R5; MOVD (R4), R5!; VLD1.P (R0)(R1), [V3.D2]!; MOVD (R0), R5!"},
		{SecretBranch, "VMOV R2, V1.D[0]; VMOV V1.D[1], R3; CBZ R3, end!; FMOVD F0, R3; CBZ R3, end"},
		{SecretBranch, "VBIT V0.B16, V2.B16, V1.B16; FMOVD F1, R3; CBZ R3, end!"},
		{VariableTime, "UDIV R2, R0, R3; UDIV R2, R1!; FDIVD F1, F0!"},
		{SecretBranch, "MOVD R2, 24(RSP); STP (R1, R1), 8(RSP); MOVD 24(RSP), R3; CBZ R3, end; FSTPQ (F0, F1), 8(RSP); MOVD 24(RSP), R3; CBZ R3, end!"},
		{SecretBranch, "MOVD R2, 24(RSP); MOVD $8(RSP), R3; MOVD.P R1, 16(R3); MOVD 24(RSP), R4; CBZ R4, end; MOVD R1, (R3); MOVD 24(RSP), R4; CBZ R4, end!"},
		{SecretAddress, "MOVD R0, R20; CALL ·g<>(SB); MOVD (R20), R3; BL ·h<>(SB); MOVD (R20), R3! | " +
			"TEXT ·g<>(SB), NOSPLIT, $224; RET; TEXT ·h<>(SB), NOSPLIT, $232; RET"},
		{LostRegister, "MOVD R0, R16; MOVD R0, R17; MOVD R0, R19; CALL ·g<>(SB); MOVD (R19), R3; ADD $8, R17!; MOVD R0, R17; MOVD (R17), R3 | " +
			"TEXT ·g<>(SB), NOSPLIT, $0; MOVD (R16), R3!; RET"},
		{LostRegister, "MOVD R2, R16; again:; CBZ R16, end!; BL ·g<>(SB); B again | TEXT ·g<>(SB), NOSPLIT, $0; RET"},
		{OutsideFrame, "MOVD R1, 256(RSP); STP (R1, R1), 256(RSP)!; MOVD R1, (RSP)!"},
		{Reserved, "MOVD R0, R18!; MOVD g, R3!; LDP (R0), (R3, R28)!; MOVD R0, R27!; MOVD R0, R29!; MOVD R0, R30!; MOVD.W R1, 16(RSP)!"},
		{Unknown, "BL ·g(SB)!; B (R1)!; AESE V0.B16, V1.B16!; VEOR3 V0.B16, V1.B16, V2.B16, V3.B16!; RET R1!; DWORD $0!"},
		// In turn: udiv, ldr, cbz, umov, fdiv, pmull, sdot.
		{Unknown, "WORD $0x9ac10800!; WORD $0xf9400020!; WORD $0xb4000041!; WORD $0x4e083c20!; WORD $0x6e61fc00!; WORD $0x0ee1e000!; WORD $0x4e819400!"},
	})
}

// TestWords passes a secret through each register field. The encodings are llvm-mc's, with Rd = 3, Rn = 4 and Rm = 5.
func TestWords(t *testing.T) {
	for _, c := range []struct {
		word  uint32
		text  string
		reads string
	}{
		{0x2ea5c083, "umull v3.2d, v4.2s, v5.2s", "45"},
		{0x6ea58083, "umlal2 v3.2d, v4.4s, v5.4s", "345"},
		{0x0ea59c83, "mul v3.2s, v4.2s, v5.2s", "45"},
		{0x4ea59483, "mla v3.4s, v4.4s, v5.4s", "345"},
		{0x2fa5a083, "umull v3.2d, v4.2s, v5.s[1]", "45"},
		{0x2f852883, "umlal v3.2d, v4.2s, v5.s[2]", "345"},
		{0x4ea12883, "xtn2 v3.4s, v4.2d", "34"},
		{0x4ee0a883, "cmlt v3.2d, v4.2d, #0", "4"},
		{0x4f268483, "shrn2 v3.4s, v4.2d, #26", "34"},
	} {
		for _, secret := range []string{"3", "4", "5"} {
			lines := fmt.Sprintf("VDUP R2, V3.D2; VDUP R2, V4.D2; VDUP R2, V5.D2; VDUP R1, V%s.D2; WORD $%#x // %s; FMOVD F3, R3; CBZ R3, end", secret, c.word, c.text)
			if strings.Contains(c.reads, secret) {
				lines += "!"
			}
			run(t, "f_neon_arm64.s", arm64Start, []testCase{{SecretBranch, lines}})
		}
	}
}

func TestWholeFiles(t *testing.T) {
	for what, assembly := range map[string]string{
		"no declaration":  "TEXT ·g(SB), $0-0\nRET",
		"no return":       "TEXT ·f(SB), $0-48\nMOVQ AX, BX",
		"another ABI":     "TEXT ·f<ABIInternal>(SB), $0-48\nRET",
		"a line too soon": "RET\nTEXT ·f(SB), $0-48\nRET",
	} {
		file{"f_adx_amd64.s", assembly, declaration}.want(t, what, Unknown, 1)
	}
	for name, declarations := range map[string]string{
		"f_amd64.s":   declaration,
		"f_riscv64.s": declaration,
		"f_arm64.s":   "package p\nfunc f(b byte, n int)",
	} {
		if _, err := Check(name, "", declarations); err == nil {
			t.Errorf("%s with %q was accepted", name, declarations)
		}
	}
}
