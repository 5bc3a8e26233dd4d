//go:build purego || !(amd64 || arm64)

package backend

func detect() Features { return Features{} }
