package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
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

func twinCases() map[string]func(ISA, *arena) {
	cases := map[string]func(ISA, *arena){}
	for _, n := range []int{64, 192, 256} {
		add := func(name string, f func(ISA, *arena)) { cases[fmt.Sprint(name, "/", n)] = f }
		add("mirror", func(isa ISA, a *arena) { isa.kernels().mirror(a.floats(2*n+6), a.floats(2*n+6), a.floats(n)) })
		add("multiply", func(isa ISA, a *arena) { isa.kernels().multiply(a.floats(n), a.floats(n), a.floats(n)) })
		add("matrix", func(isa ISA, a *arena) { isa.kernels().matrix(a.floats(n), a.floats(6*n), a.floats(6)) })
		for _, taps := range []int{1, 5, 8, 15, 16, 17, 24, 31, 39, 43, 56, 113} {
			add(fmt.Sprint("convolve", taps), func(isa ISA, a *arena) {
				isa.Convolve(a.floats(n), nil, a.floats(n+taps-1), a.floats(taps))
				x := a.floats(n + taps - 1)
				isa.Convolve(x[taps-1:], a.floats(n), x, a.floats(taps))
			})
		}
		for _, length := range []int{SymmetricTaps, ShortSymmetricTaps} {
			add(fmt.Sprint("symmetric", length), func(isa ISA, a *arena) {
				n, taps := n/ConvolveOutputs*length, a.floats(length)
				for i := range length / 2 {
					taps[i] = taps[length-1-i]
				}
				isa.ConvolveSymmetric(a.floats(n), nil, a.floats(n+length-1), taps)
				isa.ConvolveSymmetric(a.floats(n), a.floats(n), a.floats(n+length-1), taps)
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
	for _, n := range []int{2, 13, 37, 45, 81, 130, 143} {
		cases[fmt.Sprint("transform/", n)] = func(isa ISA, a *arena) {
			isa.NewComplexTransform(n).Forward(a.floats(2*n), a.floats(2*n))
			isa.NewComplexTransform(n).Inverse(a.floats(2*n), a.floats(2*n))
			isa.NewRealTransform(n).Forward(a.floats(n/2*2+2), a.floats(n))
			isa.NewRealTransform(n).Inverse(a.floats(n), a.floats(n/2*2+2))
		}
	}
	for _, n := range []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 37, 64} {
		add := func(name string, f func(ISA, *arena)) { cases[fmt.Sprint(name, "/", n)] = f }
		add("interpolate", func(isa ISA, a *arena) {
			isa.Interpolate(unsafe.Slice((*[Lanes]float32)(a.floats(n*Lanes)), n), unsafe.Slice((*Cubic)(unsafe.Pointer(&a.floats(n * 2 * Lanes)[0])), n))
		})
		add("dot", func(isa ISA, a *arena) { a.keep([]float32{isa.Dot(a.floats(n), a.floats(n))}) })
		add("scale", func(isa ISA, a *arena) { isa.Scale(a.floats(n), a.floats(n), 0.3) })
		add("addScaled", func(isa ISA, a *arena) { isa.AddScaled(a.floats(n), a.floats(n), 0.3) })
		add("exchange", func(isa ISA, a *arena) { isa.Exchange(a.floats(n), a.floats(n)) })
		add("clip", func(isa ISA, a *arena) { isa.Clip(a.floats(n), a.floats(n), 0.7) })
		add("distort", func(isa ISA, a *arena) { isa.Distort(a.floats(n), a.floats(n), 0.2, -0.3, 0.7) })
		add("fade", func(isa ISA, a *arena) { isa.Fade(a.floats(n), a.floats(n), a.floats(n), 0.1) })

		const stride = 72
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
				defer clear(sender.tile)
				defer clear(receiver.tile)
				for _, from := range []int{1, 2, 3, 0} {
					r := ModemRun{a.floats(strided + 2*Row), a.floats((n-1)*40 + 4*Lanes), stride, 40, from, 4, a.phasors(n)}
					isa.Modulate(sender, &r)
					r.Rows, r.Real = a.floats(len(r.Rows)), a.floats(len(r.Real))
					isa.Demodulate(receiver, &r)
				}
			})
		}
		for _, count := range []int{1, 2, 3, 4, 5, 6, 7} {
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
			for _, tones := range []int{ToneCount, 4, 12} {
				isa.Scatter(a.floats(strided), stride, lanes, r, tones, a.floats(n))
				isa.Gather((*[2 * ToneCount]float32)(a.floats(2*ToneCount)), a.floats(strided), stride, lanes, r, a.floats(n))
			}
		})
		for _, width := range []int{8, 16, 24} {
			line, rows := n*width, (n-1)*stride+2*width
			add(fmt.Sprint("synthesise", width), func(isa ISA, a *arena) { isa.Synthesise(a.floats(line), a.floats(rows), stride, a.branches(width)) })
			add(fmt.Sprint("analyse", width), func(isa ISA, a *arena) { isa.Analyse(a.floats(rows), stride, a.floats(line), a.branches(width)) })
		}
	}
	return cases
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
					run(a.floats(frames*p.size), a.floats(frames*c.frames()*2*p.n), d.twiddles, d.sources, frames, p.size, 2*p.n, &c.shape)
				}
			}
			agree(t, fmt.Sprint("first", c.shape), with(c.run), with(firstPassGo))
		}
		for _, c := range isa.kernels().middle {
			const groups, blocks = 3, 2
			with := func(run middleKernel) func(*arena) {
				return func(a *arena) {
					run(a.floats(2*c.width*c.radix*groups*blocks), a.floats(2*groups*(c.radix-1)), groups, blocks, &c.shape)
				}
			}
			agree(t, fmt.Sprint("middle", c.shape), with(c.run), with(middlePassGo))
		}
		for _, c := range isa.kernels().last {
			p := tables(shape{16 / c.frames(), c.width, c.layout}, c.radix)
			with := func(run lastKernel) func(*arena) {
				return func(a *arena) {
					run(a.floats(frames*c.frames()*2*p.n), a.floats(frames*p.size), p.tables[inverse].targets, frames, 2*p.n, &c.shape)
				}
			}
			agree(t, fmt.Sprint("last", c.shape), with(c.run), with(lastPassGo))
		}
	})
}

// A wild value must not get past a clipper, whichever way a processor compares it.
func TestClipCatchesWhatIsNotANumber(t *testing.T) {
	eachSet(t, 0, func(t *testing.T, isa ISA) {
		x := slices.Repeat([]float32{float32(math.NaN()), float32(math.Inf(-1))}, turnFloats/2)
		if isa.Clip(x, x, 2); !slices.Equal(x, slices.Repeat([]float32{2, -2}, turnFloats/2)) {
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
		if t.Setenv("LONGLINES_ISA", name); Best().String() != want {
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
