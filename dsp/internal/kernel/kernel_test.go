package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"testing"
	"unsafe"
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

func (a *arena) planes(n int) *parts { return &parts{a.floats(n), a.floats(n), Lanes} }

// transform returns a plan whose scratch space is guarded too. That is cleared afterwards, since
// the two kinds of kernel leave different things there.
func (a *arena) transform(isa ISA, n int, use func(*ComplexTransform)) {
	t := isa.NewComplexTransform(n)
	t.sorted, t.planes = a.floats(len(t.sorted)), *a.planes(n + 1)
	use(t)
	for _, scratch := range [][]float32{t.sorted, t.planes.re, t.planes.im} {
		clear(scratch)
	}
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

// modem returns one of three vectors, with guarded state.
func (a *arena) modem(sections []Section) *Modem {
	m := NewModem(sections, 3*Lanes)
	m.state = a.floats(len(m.state))
	for lane := range 3 * Lanes {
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

func twinCases() map[string]func(ISA, *arena) {
	cases := map[string]func(ISA, *arena){}
	for _, radix := range []int{2, 3, 4, 5, 6, 8, 12} {
		for _, blocks := range []int{1, 3} {
			cases[fmt.Sprintf("pass/%d/%d", radix, blocks)] = func(isa ISA, a *arena) {
				rows := 2 * radix * blocks
				z := a.floats(rows * Row)
				isa.pass(z, z[Lanes:], Lanes, rows, new(newPass(radix, 2)))
				isa.lastPass(a.floats(rows*Row), z[Lanes:], z, Lanes, radix, 2*blocks*Row, []int32{0, 1, 4, 3, 2, 5}[:2*blocks])
			}
		}
	}
	for _, n := range []int{64, 192, 256} {
		add := func(name string, f func(ISA, *arena)) { cases[fmt.Sprint(name, "/", n)] = f }
		add("lanePass", func(isa ISA, a *arena) { isa.lanePass(a.planes(2*n), a.floats(4*n), 2, a.floats(len(laneTwiddles(n)))) })
		add("mirror", func(isa ISA, a *arena) { isa.mirror(a.floats(2*n), a.planes(n+1), a.planes(n)) })
		add("transform", func(isa ISA, a *arena) {
			a.transform(isa, 2*n, func(t *ComplexTransform) {
				t.Forward(a.floats(4*n), a.floats(4*n))
				t.Inverse(a.floats(4*n), a.floats(4*n))
				t.InPlace(a.floats(5*4*n), 4*n, n == 64)
			})
		})
		for _, taps := range []int{1, 5, 8, 16, 17, 24, 39, 43, 56} {
			add(fmt.Sprint("convolve", taps), func(isa ISA, a *arena) {
				isa.Convolve(a.floats(n), nil, a.floats(n+taps-1), a.floats(taps))
				x := a.floats(n + taps - 1)
				isa.Convolve(x[taps-1:], a.floats(n), x, a.floats(taps))
			})
		}
		add("symmetric", func(isa ISA, a *arena) {
			n := n / ConvolveOutputs * SymmetricTaps
			taps := a.floats(SymmetricTaps)
			for i := range SymmetricTaps / 2 {
				taps[i] = taps[SymmetricTaps-1-i]
			}
			isa.ConvolveSymmetric(a.floats(n), nil, a.floats(n+SymmetricTaps-1), taps)
			isa.ConvolveSymmetric(a.floats(n), a.floats(n), a.floats(n+SymmetricTaps-1), taps)
		})
		add("noise", func(isa ISA, a *arena) {
			var s Random
			for i := range 4 * Lanes {
				s[i%4][i/4] = a.random.Uint32()
			}
			isa.Gaussian(a.floats(n), &s, 0.5)
			isa.Uniform(a.floats(n), &s, 0.5)
			isa.Gaussian(a.floats(n), &s, 2)
		})
	}
	for _, n := range []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 37, 64} {
		add := func(name string, f func(ISA, *arena)) { cases[fmt.Sprint(name, "/", n)] = f }
		add("splitPairs", func(isa ISA, a *arena) { isa.splitPairs(a.planes(n), a.floats(2*n)) })
		add("joinPairs", func(isa ISA, a *arena) { isa.joinPairs(a.floats(2*n), a.planes(n)) })
		add("dot", func(isa ISA, a *arena) { a.keep([]float32{isa.Dot(a.floats(n), a.floats(n))}) })
		add("scale", func(isa ISA, a *arena) { isa.Scale(a.floats(n), a.floats(n), 0.3) })
		add("addScaled", func(isa ISA, a *arena) { isa.AddScaled(a.floats(n), a.floats(n), 0.3) })
		add("exchange", func(isa ISA, a *arena) { isa.Exchange(a.floats(n), a.floats(n)) })
		add("clip", func(isa ISA, a *arena) { isa.Clip(a.floats(n), a.floats(n), 0.7) })
		add("distort", func(isa ISA, a *arena) { isa.Distort(a.floats(n), a.floats(n), 0.2, -0.3, 0.7) })
		add("fade", func(isa ISA, a *arena) { isa.Fade(a.floats(n), a.floats(n), a.floats(n), 0.1) })

		const stride = 56
		for _, b2 := range []float32{1, 0.4} {
			add(fmt.Sprint("filter", b2), func(isa ISA, a *arena) {
				sections := []Section{{0.7, b2, -0.5, 0.6}, {-0.3, 1, 0.2, 0.3}, {0.1, 1, 0.3, 0.1}}
				states := make([]SectionState, len(sections))
				for range 2 {
					isa.Filter(a.floats((n-1)*stride+TileRow), n, stride, sections, states)
				}
			})
		}
		strided := (n-1)*stride + 2*Row
		for _, count := range []int{1, 4, 7, 8} {
			add(fmt.Sprint("modem", count), func(isa ISA, a *arena) {
				var sections []Section
				for i := range count {
					sections = append(sections, Section{0.1 - 0.03*float32(i), 1, 0.05, 0.3})
				}
				sender, receiver := a.modem(sections), a.modem(sections)
				for range 2 {
					r := ModemRun{a.floats(strided + Row), a.floats((n-1)*32 + 3*Lanes), stride, 32, 1, 3, a.phasors(n)}
					isa.Modulate(sender, &r)
					r.Rows, r.Real = a.floats(len(r.Rows)), a.floats(len(r.Real))
					isa.Demodulate(receiver, &r)
				}
			})
		}
		for _, count := range []int{1, 2, 3, 4, 7} {
			add(fmt.Sprint("ladder", count), func(isa ISA, a *arena) {
				rungs := unsafe.Slice((*Rung)(unsafe.Pointer(&a.floats(3 * Row * count)[0])), count)
				for i := range count * Row {
					rungs[i/Row].Pole[i%Row] *= 0.6
				}
				for range 2 {
					tile := a.floats(n * Row)
					isa.Ladder(a.floats(strided-Row), n, stride, rungs, tile)
					clear(tile)
				}
			})
		}
		add("mark loud", func(isa ISA, a *arena) {
			loud := []uint8{0, 1, 0, 0, 0, 0, 0, 0x80}
			isa.MarkLoud(loud, a.floats((n-1)*72+2*TileRow), n, 72, 1-0.5/float32(n))
			for _, bits := range loud {
				a.keep([]float32{float32(bits)})
			}
		})
		add("restart", func(isa ISA, a *arena) {
			fast, exact := make([]Carriers, n), make([]ExactCarriers, n)
			for i := range n * Row {
				e, r := &exact[i/Row], a.random
				e.Phasor[i%Row], e.Leap[i%Row], e.Gain[i%Row], e.Back[i%Row] = r.Float64(), r.Float64(), r.Float32(), r.Float32()
			}
			isa.Restart(fast, exact)
			isa.Restart(fast, exact)
			a.keep(append(fast[0].Now[:], fast[n-1].Last[:]...))
		})
		add("tones", func(isa ISA, a *arena) {
			r, lanes := a.rotors(), &ToneLanes{3, 3, 23, 0, 7, 1, 17, 22, 2, 2, 2, 19}
			for range 2 {
				isa.Scatter(a.floats(strided), stride, lanes, r, ToneCount, a.floats(n))
				isa.Gather((*[2 * ToneCount]float32)(a.floats(2*ToneCount)), a.floats(strided), stride, lanes, r, a.floats(n))
			}
		})
		add("synthesise", func(isa ISA, a *arena) { isa.Synthesise(a.floats(n*16), a.floats(strided), stride, a.branches(16)) })
		add("analyse", func(isa ISA, a *arena) { isa.Analyse(a.floats(strided), stride, a.floats(n*16), a.branches(16)) })
	}
	return cases
}

func TestAssemblyAgreesWithItsTwin(t *testing.T) {
	if Best() == (ISA{}) {
		t.Skip("this build or processor has no assembly")
	}
	for name, run := range twinCases() {
		t.Run(name, func(t *testing.T) {
			got, want := &arena{random: rand.New(rand.NewPCG(1, 2))}, &arena{random: rand.New(rand.NewPCG(1, 2))}
			run(Best(), got)
			run(ISA{}, want)
			for b, buffer := range got.buffers {
				for i, v := range buffer {
					guard := i < guardCells || i >= len(buffer)-guardCells
					if guard && (v != guardValue || want.buffers[b][i] != guardValue) {
						t.Fatalf("buffer %d: guard cell %d was overwritten", b, i-guardCells)
					}
					if w := want.buffers[b][i]; !(math.Abs(float64(v-w)) < 2e-5*max(1, math.Abs(float64(w)))) {
						t.Fatalf("buffer %d, element %d: assembly %g, Go %g", b, i-guardCells, v, w)
					}
				}
			}
		})
	}
}

// The generator's allocator spills into registers 16 to 31 without a word, and the
// assembler then encodes AVX-512.
func TestAVX2KernelsUseSixteenRegisters(t *testing.T) {
	text, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	if line := regexp.MustCompile(`.*\b[XY](1[6-9]|[23][0-9])\b.*`).Find(text); line != nil {
		t.Errorf("%s", line)
	}
}

func TestEnvironmentForcesTheGoKernels(t *testing.T) {
	t.Setenv("LONGLINES_ISA", "go")
	if got := Best().String(); got != "go" {
		t.Errorf("kernels are %s", got)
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
