//go:build !purego

package kernel

import (
	"os"

	"golang.org/x/sys/cpu"
)

// Best returns the fastest kernels that this processor runs and the environment allows.
func Best() ISA {
	return ISA{vector: cpu.X86.HasAVX2 && cpu.X86.HasFMA && os.Getenv("LONGLINES_ISA") != "go"}
}
