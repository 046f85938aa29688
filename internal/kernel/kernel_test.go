package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// An arena hands out seeded random buffers between guard cells, and remembers
// them so that two runs can be compared.
type arena struct {
	random  *rand.Rand
	buffers [][]float32
}

const (
	guardCells = 33 // odd, so that buffers are not aligned
	guardValue = 1e30
)

func (a *arena) floats(n int) []float32 {
	all := make([]float32, n+2*guardCells)
	for i := range all {
		all[i] = guardValue
	}
	x := all[guardCells : guardCells+n : guardCells+n]
	for i := range x {
		x[i] = 2*a.random.Float32() - 1
	}
	a.buffers = append(a.buffers, all)
	return x
}

// keep adds state that lives outside the arena to the comparison.
func (a *arena) keep(x []float32) { copy(a.floats(len(x)), x) }

func (a *arena) phasors(n int) []complex64 {
	z := make([]complex64, n)
	copy(Pairs(z), a.floats(2*n))
	return z
}

func (a *arena) rotors() *Rotors {
	var r Rotors
	for i := range ToneCount {
		sin, cos := math.Sincos(7 * a.random.Float64())
		r.Re[i], r.Im[i], r.StepRe[i], r.StepIm[i] = 0.6, 0.8, float32(cos), float32(sin)
	}
	return &r
}

// modem returns one of four vectors, with guarded state and scratch space.
func (a *arena) modem(sections []Section) *Modem {
	m := NewModem(sections, 4*Lanes)
	m.state, m.tile = a.floats(len(m.state)), a.floats(len(m.tile))
	for lane := range 4 * Lanes {
		c, i := &m.Carriers[lane/Lanes], lane%Lanes
		sin, cos := math.Sincos(1 + a.random.Float64())
		c.Now[i], c.Last[i], c.Last[Lanes+i], c.TwiceCos[i] = 1, float32(cos), float32(-sin), float32(2*cos)
		c.Mirror[i] = float32(math.Copysign(0, a.random.NormFloat64()))
	}
	return m
}

func (a *arena) branches(width int) *Branches {
	return &Branches{width, a.floats((BranchTaps + 1) * width), a.floats((BranchTaps - 1) * width)}
}

// eachSet runs a test for every instruction set of this build, from the given one on.
func eachSet(t *testing.T, from int, test func(*testing.T, ISA)) {
	t.Helper()
	if from == len(sets) {
		t.Skip("this build has no assembly")
	}
	for i := from; i < len(sets); i++ {
		t.Run(sets[i].name, func(t *testing.T) {
			if i >= supported() {
				t.Skipf("this processor lacks %s", sets[i].name)
			}
			test(t, ISA{i})
		})
	}
}

// agree gives both functions the same buffers, and compares all that they leave there.
func agree(t *testing.T, name string, assembly, twin func(*arena)) {
	t.Helper()
	got, want := &arena{random: rand.New(rand.NewPCG(1, 2))}, &arena{random: rand.New(rand.NewPCG(1, 2))}
	assembly(got)
	twin(want)
	for b, buffer := range got.buffers {
		for i, v := range buffer {
			guard := i < guardCells || i >= len(buffer)-guardCells
			if guard && (v != guardValue || want.buffers[b][i] != guardValue) {
				t.Errorf("%s, buffer %d: guard cell %d was overwritten", name, b, i-guardCells)
				return
			}
			if w := want.buffers[b][i]; !(math.Abs(float64(v-w)) < 2e-5*max(1, math.Abs(float64(w)))) {
				t.Errorf("%s, buffer %d, element %d: assembly %g, Go %g", name, b, i-guardCells, v, w)
				return
			}
		}
	}
}

func TestAssemblyAgreesWithItsTwin(t *testing.T) {
	eachSet(t, 1, func(t *testing.T, isa ISA) {
		for name, run := range twinCases() {
			agree(t, name, func(a *arena) { run(isa, a) }, func(a *arena) { run(ISA{}, a) })
		}
	})
}

func TestEveryPassAgreesWithItsTwin(t *testing.T) {
	const frames = 2
	eachSet(t, 1, func(t *testing.T, isa ISA) {
		// tables returns a transform that has a first pass of some shape, and then one of so many rows.
		tables := func(first shape, rows int) *Transform {
			return newTransform(plan{first: &codelet[firstKernel]{shape: first}, last: &codelet[lastKernel]{shape: shape{radix: rows}}}, first.radix*rows)
		}
		for _, c := range isa.kernels().first {
			p := tables(c.shape, map[layout]int{inPairs: 37, inRows: 40, inTwoFrames: 40}[c.layout])
			with := func(run firstKernel) func(*arena) {
				return func(a *arena) {
					d := p.tables[inverse]
					run(a.floats(frames*p.workFloats), a.floats(frames*c.framesPerVector()*2*p.n), d.firstTwiddles, d.firstOffsets, frames, p.workFloats, 2*p.n, &c.shape)
				}
			}
			agree(t, fmt.Sprint("first", c.shape), with(c.run), with(firstPassGo))
		}
		for _, c := range isa.kernels().middle {
			const butterflies, subtransforms = 3, 2
			with := func(run middleKernel) func(*arena) {
				return func(a *arena) {
					run(a.floats(2*c.width*c.radix*butterflies*subtransforms), a.floats(2*butterflies*(c.radix-1)), butterflies, subtransforms, &c.shape)
				}
			}
			agree(t, fmt.Sprint("middle", c.shape), with(c.run), with(middlePassGo))
		}
		for _, c := range isa.kernels().last {
			p := tables(shape{16 / c.framesPerVector(), c.width, c.layout}, c.radix)
			with := func(run lastKernel) func(*arena) {
				return func(a *arena) {
					run(a.floats(frames*c.framesPerVector()*2*p.n), a.floats(frames*p.workFloats), p.tables[inverse].lastOffsets, frames, 2*p.n, &c.shape)
				}
			}
			agree(t, fmt.Sprint("last", c.shape), with(c.run), with(lastPassGo))
		}
	})
}

// A wild value must not get past a clipper, whichever way a processor compares it.
func TestClipCatchesWhatIsNotANumber(t *testing.T) {
	eachSet(t, 0, func(t *testing.T, isa ISA) {
		x := slices.Repeat([]float32{float32(math.NaN()), float32(math.Inf(-1))}, unrollFloats/2)
		isa.Clip(x, x, 2)
		if !slices.Equal(x, slices.Repeat([]float32{2, -2}, unrollFloats/2)) {
			t.Error(x)
		}
	})
}

func TestEnvironmentPicksAmongTheSetsThatRun(t *testing.T) {
	best := sets[supported()-1].name
	for _, name := range []string{"", "go", "avx2", "avx512", "neon", "mmx"} {
		want := best
		if slices.ContainsFunc(sets[:supported()], func(k *kernels) bool { return k.name == name }) {
			want = name
		}
		t.Setenv("LONGLINES_ISA", name)
		if Best().String() != want {
			t.Errorf("%q gives %v, not %s", name, Best(), want)
		}
	}
}

func TestFloatsAreWholeAndAligned(t *testing.T) {
	for n := 1; n < 50; n++ {
		x := Floats(n)
		var address uintptr
		if _, err := fmt.Sscanf(fmt.Sprintf("%p", &x[0]), "0x%x", &address); err != nil || len(x) != n || address%64 != 0 {
			t.Errorf("Floats(%d): length %d at %#x (%v)", n, len(x), address, err)
		}
	}
}
