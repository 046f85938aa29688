package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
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

func (a *arena) split(n int) Split { return Split{a.floats(n), a.floats(n)} }

func (a *arena) planes(n int) *Split { return new(a.split(n)) }

// transform returns a plan whose scratch space is guarded too. That is cleared afterwards, since
// the two kinds of kernel leave different things there.
func (a *arena) transform(isa ISA, n int, use func(*Transform)) {
	t := isa.NewTransform(n)
	t.scratch = [2]Split{a.split(n + 1), a.split(n + 1)}
	use(t)
	for _, s := range t.scratch {
		clear(s.Re)
		clear(s.Im)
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
	for i := range TileLanes {
		sin, cos := math.Sincos(7 * a.random.Float64())
		r.Re[i], r.Im[i], r.StepRe[i], r.StepIm[i] = 0.6, 0.8, float32(cos), float32(sin)
		r.Conjugate[i] = float32(1 - 2*a.random.IntN(2))
	}
	return &r
}

func (a *arena) branches(width int) *Branches {
	return &Branches{width, a.floats((BranchTaps + 2) * width), a.floats((BranchTaps - 1) * width)}
}

func twinCases() map[string]func(ISA, *arena) {
	cases := map[string]func(ISA, *arena){}
	for _, radix := range []int{2, 3, 4, 5, 6, 8} {
		for _, groups := range []int{1, 3} {
			for _, run := range []int{8, 24} {
				cases[fmt.Sprintf("pass/%d/%d/%d", radix, groups, run)] = func(isa ISA, a *arena) {
					n := radix * groups * run
					isa.pass(a.planes(n), a.planes(n), new(newPass(radix, groups, run)))
				}
			}
		}
	}
	for _, n := range []int{64, 192} {
		add := func(name string, f func(ISA, *arena)) { cases[fmt.Sprint(name, "/", n)] = f }
		add("lanePass", func(isa ISA, a *arena) { isa.lanePass(a.planes(n), a.planes(n), n, a.floats(len(laneTwiddles(n)))) })
		add("mirror", func(isa ISA, a *arena) { isa.mirror(a.floats(2*n), a.planes(n+1), a.planes(n)) })
		add("transform", func(isa ISA, a *arena) {
			a.transform(isa, 2*n, func(t *Transform) {
				t.Forward(a.floats(4*n), a.floats(4*n))
				t.InPlace(a.planes(2 * n))
			})
		})
		for taps := ConvolveTaps; taps <= 7*ConvolveTaps; taps += ConvolveTaps {
			add(fmt.Sprint("convolve", taps), func(isa ISA, a *arena) {
				isa.Convolve(a.floats(n), nil, a.floats(n+taps-1), a.floats(taps))
				isa.Convolve(a.floats(n), a.floats(n), a.floats(n+taps-1), a.floats(taps))
			})
		}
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
	for _, n := range []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 37, 100} {
		add := func(name string, f func(ISA, *arena)) { cases[fmt.Sprint(name, "/", n)] = f }
		add("splitPairs", func(isa ISA, a *arena) { isa.splitPairs(a.planes(n), a.floats(2*n)) })
		add("joinPairs", func(isa ISA, a *arena) { isa.joinPairs(a.floats(2*n), a.planes(n)) })
		add("dot", func(isa ISA, a *arena) { a.keep([]float32{isa.Dot(a.floats(n), a.floats(n))}) })
		add("scale", func(isa ISA, a *arena) { isa.Scale(a.floats(n), a.floats(n), 0.3) })
		add("addScaled", func(isa ISA, a *arena) { isa.AddScaled(a.floats(n), a.floats(n), 0.3) })
		add("clip", func(isa ISA, a *arena) { isa.Clip(a.floats(n), a.floats(n), 0.7) })
		add("distort", func(isa ISA, a *arena) { isa.Distort(a.floats(n), a.floats(n), 0.2, -0.3, 0.7) })
		add("fade", func(isa ISA, a *arena) { isa.Fade(a.floats(n), a.floats(n), a.floats(n), 0.1) })

		const stride = 40
		for _, b2 := range []float32{1, 0.4} {
			add(fmt.Sprint("filter", b2), func(isa ISA, a *arena) {
				sections := []Section{{0.7, b2, -0.5, 0.6}, {-0.3, 1, 0.2, 0.3}, {0.1, 1, 0.3, 0.1}}
				states := make([]SectionState, len(sections))
				for range 2 {
					isa.Filter(a.floats((n-1)*stride+TileRow), n, stride, sections, states)
				}
			})
		}
		strided := (n-1)*stride + TileLanes
		add("mixDown", func(isa ISA, a *arena) { isa.MixDown(a.floats(n*TileRow), a.floats(strided), stride, a.phasors(n)) })
		add("mixUp", func(isa ISA, a *arena) { isa.MixUp(a.floats(strided), a.floats(n*TileRow), stride, a.phasors(n)) })
		add("emit", func(isa ISA, a *arena) {
			r := a.rotors()
			for _, limit := range []float32{3, 0.5, 0.5} {
				isa.Emit(a.split(strided), stride, a.floats(n*TileRow), r, limit, 0.9)
			}
		})
		add("absorb", func(isa ISA, a *arena) {
			r := a.rotors()
			for range 2 {
				isa.Absorb(a.floats(n*TileRow), a.split(strided), stride, r)
			}
		})
		add("tones", func(isa ISA, a *arena) {
			r, lanes := a.rotors(), &ToneLanes{3, 3, 15, 0, 7, 1, 9, 14, 2, 2, 2, 11}
			for range 2 {
				isa.Scatter(a.split(strided), stride, lanes, r, a.floats(n))
				isa.Gather((*[TileRow]float32)(a.floats(TileRow)), a.split(strided), stride, lanes, r, a.floats(n))
			}
		})
		add("synthesise", func(isa ISA, a *arena) { isa.Synthesise(a.floats(n*16), a.split(strided), stride, a.branches(16)) })
		add("analyse", func(isa ISA, a *arena) { isa.Analyse(a.split(strided), stride, a.floats(n*16), a.branches(16)) })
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
					if w := want.buffers[b][i]; !(math.Abs(float64(v-w)) < 1e-5*max(1, math.Abs(float64(w)))) {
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
