//go:build 386 || arm || mips || mipsle

package field

type limbs = limbs25
