package dsp

import "github.com/longlines-fdm/longlines/internal/kernel"

// Vectors is arithmetic on whole slices. They may have any length, and dst may be src.
type Vectors struct{ isa kernel.ISA }

// NewVectors returns arithmetic that runs on the kernels of [InstructionSet].
func NewVectors() Vectors { return Vectors{isa: kernel.Best()} }

// Scale sets dst to gain·src. It panics if the lengths differ.
func (v Vectors) Scale(dst, src []float32, gain float32) {
	mustHaveLength(len(dst), len(src))
	v.isa.Scale(dst, src, gain)
}

// AddScaled adds gain·src to dst. It panics if the lengths differ.
func (v Vectors) AddScaled(dst, src []float32, gain float32) {
	mustHaveLength(len(dst), len(src))
	v.isa.AddScaled(dst, src, gain)
}

// Clip sets dst to src, kept within ±limit. It panics if the lengths differ.
func (v Vectors) Clip(dst, src []float32, limit float32) {
	mustHaveLength(len(dst), len(src))
	v.isa.Clip(dst, src, limit)
}

// Dot returns Σ a[i]·b[i]. It panics if the lengths differ.
func (v Vectors) Dot(a, b []float32) float32 {
	mustHaveLength(len(a), len(b))
	return v.isa.Dot(a, b)
}

// MultiplyAdds keeps the processor's multipliers as busy as they can be, for measuring its
// peak rate. It does at least n multiply-adds, and returns how many.
//
// Deprecated: exported only for this module's own packages.
func (v Vectors) MultiplyAdds(n int) int { return v.isa.MultiplyAdds(n) }
