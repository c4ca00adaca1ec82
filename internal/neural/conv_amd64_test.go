//go:build !purego

package neural

import (
	"testing"

	"golang.org/x/sys/cpu"
)

func TestAVX2KernelGivesTheSameBits(t *testing.T) {
	defer func(had bool) { cpu.X86.HasAVX512F = had }(cpu.X86.HasAVX512F)
	cpu.X86.HasAVX512F = false
	TestKernelsGiveTheSameBits(t)
}
