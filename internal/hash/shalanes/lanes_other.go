//go:build purego || !amd64

package shalanes

import "github.com/acecore/acecore/internal/backend"

func hasSHA() bool { return false }

func kernelFor(_ backend.ID, n int) kernel { return choose(backend.Generic, hasSHA(), n) }

func (kernel) sum([]byte, [][]byte) { panic("shalanes: this build has no kernel") }
