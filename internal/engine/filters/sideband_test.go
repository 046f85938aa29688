package filters

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
)

// lineGain returns what the two lanes of a fit make on the line, at an audio frequency.
func (f sidebandFit) lineGain(hz float64) complex128 {
	bank := func(fromMiddleHz float64) complex128 {
		return complex(dsp.BankResponse(fromMiddleHz/8000), 0)
	}
	return f.wanted.Response(hz/8000)*bank(hz-2000) + f.unwanted.Response(hz/8000)*bank(hz+2000)
}

// resonator returns a sideband filter for 84 kHz that is one tuned circuit, 4 kHz wide, with no loss at its centre.
func resonator(centreHz float64) Own {
	const damping = math.Pi * 4000
	centreRad := 2 * math.Pi * centreHz
	rad := math.Sqrt(centreRad*centreRad - damping*damping)
	text := fmt.Sprintf("z = [0]\np = [%[1]g+%[2]gj, %[1]g-%[2]gj]\nk = %[3]g", -damping, rad, 2*damping)
	return Own{At: "sideband", Coefficients: text, CarrierHz: 84e3}
}

func with(own Own, change func(*Own)) Own {
	change(&own)
	return own
}

func TestBadSidebandFiltersAreRefusedWithTheReason(t *testing.T) {
	good := resonator(82e3)
	for want, own := range map[string]Own{
		"such as carrier_hz = 84000":    with(good, func(o *Own) { o.CarrierHz = 0 }),
		"Leave out rate_hz":             with(good, func(o *Own) { o.RateHz = 384e3 }),
		"which must be negative":        with(good, func(o *Own) { o.Coefficients = "z = []\np = [1+5e5j, 1-5e5j]\nk = 1" }),
		"both of each conjugate pair":   with(good, func(o *Own) { o.Coefficients = "z = []\np = [-1e3+5e5j]\nk = 1" }),
		"scale them to radians":         with(good, func(o *Own) { o.Coefficients = "z = []\np = [-1]\nk = 1" }),
		"add rate_hz":                   with(good, func(o *Own) { o.Coefficients = "taps = 0.5 0.5" }),
		"sideband needs 80600 to 87400": with(good, func(o *Own) { o.Coefficients = tabulate("", unityGain, 80e3, 84e3, 100).Coefficients }),
	} {
		err := NewSet(Flat, Flat).Add(own, builtInPlan(t, "group"))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one with %q", err, want)
		}
	}
}

func TestAPositionsOwnFilterComesBeforeThatForEveryChannel(t *testing.T) {
	plan := builtInPlan(t, "supergroup")
	seventh := with(resonator(86e3), func(o *Own) { o.At, o.Position = "sideband.receive", 7 })
	set := setWith(t, resonator(82e3), seventh)
	for _, c := range plan.Channels() {
		for _, side := range []Side{Send, Receive} {
			want := group.Lower
			if c.Number%12 == 7 && side == Receive {
				want = group.Upper
			}
			sideband := set.Sideband(plan, c, side)
			if sideband.Sense != want {
				t.Errorf("channel %d, %s: the filter is for the %v sideband", c.Number, side, sideband.Sense)
			}
			wantGain(t, "the gain at its centre", sideband.Baseband().Gain(2000), 1, 1e-9)
		}
	}
}

func TestShiftMovesTheResponseUp(t *testing.T) {
	filter, err := with(resonator(82e3), func(o *Own) { o.ShiftHz = 150 }).Filter(0)
	if err != nil {
		t.Fatal(err)
	}
	wantGain(t, "the gain at its new centre", filter.Gain(82150), 1, 1e-9)
}

func TestScatterHasItsDeviationAndRepeatsWithItsSeed(t *testing.T) {
	const seeds, ppm = 400, 500
	own := with(resonator(82e3), func(o *Own) { o.ScatterPPM = ppm })
	// Near its centre, the phase of a tuned circuit is its detuning over half its bandwidth.
	errorPPM := func(seed int) float64 {
		filter, err := own.Filter(seed)
		if err != nil {
			t.Fatal(err)
		}
		return 1e6 * 2000 * math.Tan(cmplx.Phase(filter.Gain(82e3))) / 82e3
	}
	var sum, squares float64
	for seed := range seeds {
		e := errorPPM(seed)
		sum, squares = sum+e, squares+e*e
	}
	wantNear(t, "the mean error", sum/seeds, 0, 0.15*ppm)
	wantNear(t, "the deviation", math.Sqrt(squares/seeds), ppm, 0.1*ppm)
	if first, again := errorPPM(7), errorPPM(7); first != again {
		t.Errorf("one seed gives %g and %g ppm", first, again)
	}
}

func TestComplexTapsAtBasebandAreFitted(t *testing.T) {
	// The phasing method with a short Hilbert transformer, whose gain is (1 + sin ω) / 2 after a frame's delay.
	set := setWith(t, Own{At: "sideband.send", Coefficients: "taps = -0.25j 0.5 0.25j"})
	fit, err := set.fitSideband(t.Context(), set.sidebands[sidebandKey{side: Send}])
	if err != nil {
		t.Fatal(err)
	}
	for _, hz := range []float64{-3000, -1000, 400, 2000, 3300} {
		want := complex((1+math.Sin(2*math.Pi*hz/8000))/2, 0) * delayOf(frameMs*float64(1+fit.delayFrames))(hz)
		wantGain(t, fmt.Sprint("the gain at ", hz), fit.lineGain(hz), want, 0.005)
	}
}

func TestFittingEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, own := range []Own{resonator(82e3), averageAt("group.send")} {
		link := setWith(t, own).LinkFilters(builtInPlan(t, "group"), nil).WithContext(ctx)
		if _, err := link.Send(Terminal).Channel(1); !errors.Is(err, context.Canceled) {
			t.Errorf("at %s, the error is %v", own.At, err)
		}
	}
}

// randomRoots returns a stable complex filter in the z-plane, with poles of any sharpness, and its closed form.
func randomRoots(random *rand.Rand) (Own, FrequencyResponse) {
	var zeros, poles []complex128
	for range 1 + random.IntN(8) {
		angle := 2 * math.Pi * (200 + 3300*random.Float64()) / 8000
		distance := math.Pow(10, -0.3-4*random.Float64()*random.Float64())
		poles = append(poles, cmplx.Rect(1-distance, angle))
		zeros = append(zeros, cmplx.Rect(1-distance*3*random.Float64(), angle+distance*random.NormFloat64()))
	}
	zeros = append(zeros, -1i) // which stops the middle of the other sideband
	poles = append(poles, 0)

	gain := func(hz float64) complex128 {
		product := complex(0.5, 0)
		for i := range poles {
			product *= (unitDelayAt(-hz) - zeros[i]) / (unitDelayAt(-hz) - poles[i])
		}
		return product
	}
	text := strings.ReplaceAll(fmt.Sprintf("z = %v\np = %v\nk = 0.5", zeros, poles), "i", "j")
	return Own{At: "sideband.send", Sideband: "upper", Coefficients: text, RateHz: 8000}, gain
}

func TestRandomSidebandFiltersAreAccurateOrRefused(t *testing.T) {
	const trials = 10
	random := rand.New(rand.NewPCG(5, 6))
	accepted := 0
	for trial := range trials {
		own, gain := randomRoots(random)
		set := setWith(t, own)
		fit, err := set.fitSideband(t.Context(), set.sidebands[sidebandKey{side: Send}])
		if err != nil {
			t.Logf("filter %d is refused: %v", trial, err)
			continue
		}
		accepted++

		peak := math.Pow(10, -set.sidebands[sidebandKey{side: Send}].Filter.LeastLossDB(-4000, 4000)/20)
		for range 300 { // which fall between the points of the fit
			hz := (400 + 2900*random.Float64()) * float64(1-2*random.IntN(2))
			want := gain(hz) * delayOf(frameMs*float64(fit.delayFrames))(hz)
			// That is 0.1 dB in the wanted sideband and 1 dB in the other, but for what is far below the peak.
			tolerance := 0.0115*cmplx.Abs(want) + 1e-3*peak
			if hz < 0 {
				tolerance = 0.11*cmplx.Abs(want) + 1e-5*peak
			}
			wantGain(t, fmt.Sprintf("filter %d at %.1f Hz", trial, hz), fit.lineGain(hz), want, tolerance)
		}
	}
	if accepted < trials*3/4 {
		t.Errorf("only %d of %d filters are accepted", accepted, trials)
	}
}

// noisySweep returns a measurement of a filter whose stop band lies under the instrument's noise.
func noisySweep(noiseGain float64) (Own, *Sideband) {
	truth := lcSet(1).lcDesign(84e3)
	random := rand.New(rand.NewPCG(7, 8))
	measured := func(hz float64) complex128 {
		return truth.Filter.Gain(hz) + complex(random.NormFloat64(), random.NormFloat64())*complex(noiseGain/math.Sqrt2, 0)
	}
	return with(tabulate("sideband.send", measured, 78e3, 90e3, 15), func(o *Own) { o.CarrierHz = 84e3 }), truth
}

func TestANoisyMeasurementIsFittedAsASmoothCurve(t *testing.T) {
	const noiseGain = 1e-3
	own, truth := noisySweep(noiseGain)
	set := setWith(t, own)
	sideband := set.sidebands[sidebandKey{side: Send}]
	wantNear(t, "the estimate of the noise", sideband.Filter.noiseGain, noiseGain, 0.15*noiseGain)

	fit, err := set.fitSideband(t.Context(), sideband)
	if err != nil {
		t.Fatal(err)
	}
	for hz := -3300.0; hz <= 3300; hz += 110 {
		want := truth.Baseband().Gain(hz) * delayOf(frameMs*float64(fit.delayFrames))(hz)
		wantGain(t, fmt.Sprint("the gain at ", hz), fit.lineGain(hz), want, noiseGain+0.004*cmplx.Abs(want))
	}
}

func TestScatterDoesNotBuildUpInATextThatIsReadAgain(t *testing.T) {
	own, _ := noisySweep(0)
	own.ScatterPPM = 1000
	var first float64
	for i := range 3 {
		filter, err := own.Filter(1)
		if err != nil {
			t.Fatal(err)
		}
		if i == 0 {
			first = filter.FromHz
		}
		if filter.FromHz != first || first == 78e3 {
			t.Errorf("reading %d begins at %g Hz, and the first at %g", i+1, filter.FromHz, first)
		}
	}
}
