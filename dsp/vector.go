package dsp

import "github.com/longlines-fdm/longlines/internal/kernel"

// Vectors is arithmetic on whole slices. The slices of a call have equal lengths,
// and dst may be src.
type Vectors struct{ isa kernel.ISA }

// NewVectors selects the kernels.
func NewVectors() Vectors { return Vectors{kernel.Best()} }

// Scale sets dst to gain·src.
func (v Vectors) Scale(dst, src []float32, gain float32) {
	mustHave(len(dst), len(src))
	v.isa.Scale(dst, src, gain)
}

// AddScaled adds gain·src to dst.
func (v Vectors) AddScaled(dst, src []float32, gain float32) {
	mustHave(len(dst), len(src))
	v.isa.AddScaled(dst, src, gain)
}

// Clip sets dst to src, kept within ±limit.
func (v Vectors) Clip(dst, src []float32, limit float32) {
	mustHave(len(dst), len(src))
	v.isa.Clip(dst, src, limit)
}

// Dot returns Σ a[i]·b[i].
func (v Vectors) Dot(a, b []float32) float32 {
	mustHave(len(a), len(b))
	return v.isa.Dot(a, b)
}

// MultiplyAdds keeps the processor's multipliers as busy as they can be, for measuring its
// peak rate. It does at least n multiply-adds, and returns how many.
//
// Deprecated: exported only for this module's own packages.
func (v Vectors) MultiplyAdds(n int) int { return v.isa.MultiplyAdds(n) }
