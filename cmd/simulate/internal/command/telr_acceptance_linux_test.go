//go:build acceptance

package command

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/measure/budget"
)

// randomEchoFlags draws hybrids, go-to-return crosstalk and circuits in tandem.
func randomEchoFlags(random *rand.Rand) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	between := func(low, high float64) string { return fmt.Sprintf("%.1f", low+(high-low)*random.Float64()) }

	goToReturnDB := 10 + 40*random.Float64()
	settings := []string{
		"system=" + pick("group", "g322-12"),
		"seed=" + fmt.Sprint(random.IntN(1000)),
		"route.length_km=" + between(200, 600),
		"route.extra_delay_ms=" + pick("0", "5", "40"),
		"route.go_to_return_db=" + pick("off", fmt.Sprint(goToReturnDB), fmt.Sprint(goToReturnDB)),
		// Strong crosstalk carries pilots that mislead the regulators, and the budget says that it leaves that out.
		"route.regulation=" + fmt.Sprint(goToReturnDB > 31),
		"circuit.tandem=" + pick("1", "2", "3", "4"),
		"circuit.loss_db=" + between(-1, 4),
		"circuit.loss_deviation_db=" + pick("0", "1"),
		"terminal.filter=" + pick("precision", "period"),
		"a.sidetone=false",
		"a.loop_km=" + between(0, 4),
		"b.loop_km=" + between(0, 6),
		"b.set=" + pick("600", "etsi", "open"),
		"b.cable=" + pick("0.4mm", "0.5mm", "24awgH88"),
	}
	for _, end := range []string{"a", "b"} {
		settings = append(settings,
			end+".balance="+pick("etsi", "600", "900", "150"),
			end+".r_pad_db="+pick("0", "3", "7"))
	}
	return setFlags(strings.Join(settings, " "))
}

// setFlags returns a --set for each of some settings, which are parted by spaces.
func setFlags(settings string) string {
	return "--set " + strings.Join(strings.Fields(settings), " --set ")
}

// heardAtA sends A's speech through the pipe, while B is silent.
func heardAtA(t *testing.T, flags string, speech []float32) []float64 {
	t.Helper()
	const frameBytes = 8
	spoken := make([]byte, frameBytes*len(speech))
	for i, x := range speech {
		binary.LittleEndian.PutUint32(spoken[frameBytes*i:], math.Float32bits(x))
	}
	pipe := startPipe(t, "--samples f32le "+flags)
	answer := pipe.exchange(t, spoken, len(spoken))
	pipe.spoken.Close()
	pipe.status(t)

	heard := make([]float64, len(speech))
	for i := range heard {
		heard[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(answer[frameBytes*i:])))
	}
	return heard
}

// endAOf returns the plant at A that some flags give.
func endAOf(t *testing.T, flags string) hybrid.Config {
	t.Helper()
	s := longlines.Default()
	for setting := range strings.FieldsSeq(strings.ReplaceAll(flags, "--set", "")) {
		key, value, _ := strings.Cut(setting, "=")
		if err := s.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	a, _, err := s.Ends()
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// telrOfSpeech rates the loss from A's mouth to A's ear. In each of some narrow bands it compares the energy that the
// speech has added to what A hears with the energy of the speech. It weights the bands by 1/f, as G.122 §4.2 does.
// A's own line counts by its loss at 1020 Hz, as in a loudness rating, so its slope is taken out.
func telrOfSpeech(t *testing.T, flags string, speech []float32) float64 {
	t.Helper()
	const bandHz = 50
	echo := heardAtA(t, flags, speech)
	spoken := make([]float64, len(speech))
	for i, noise := range heardAtA(t, flags, make([]float32, len(speech))) {
		echo[i] -= noise
		spoken[i] = float64(speech[i])
	}

	configA := endAOf(t, flags)
	ownLinePower := func(hz float64) float64 {
		paths := configA.Paths(hz)
		return math.Pow(cmplx.Abs(paths.Send*paths.Receive), 2)
	}

	fft := fourier.NewFFT(len(speech))
	bandEnergies := func(signal []float64) (energies [voices.RateHz/2/bandHz + 1]float64) {
		for bin, x := range fft.Coefficients(nil, signal) {
			energies[int(fft.Freq(bin)*voices.RateHz/bandHz)] += real(x)*real(x) + imag(x)*imag(x)
		}
		return energies
	}
	returned, sent := bandEnergies(echo), bandEnergies(spoken)
	var sum, weights float64
	for band := 300 / bandHz; band < 3400/bandHz; band++ {
		hz := (float64(band) + 0.5) * bandHz
		weight := 1 / hz
		sum += weight * returned[band] / sent[band] * ownLinePower(1020) / ownLinePower(hz)
		weights += weight
	}
	return hybrid.NominalSetSLRDB + hybrid.NominalSetRLRDB - 10*math.Log10(sum/weights)
}

func TestTheMeterTheBudgetAndSpeechAgreeOnTheTELR(t *testing.T) {
	const (
		calls         = 6
		speechFrames  = 3 << 13
		frames        = 1 << 15
		leastMarginDB = 1
	)
	// The silence after the speech holds the last of its echo.
	speech := make([]float32, frames)
	if _, err := voices.A().Read(speech[:speechFrames]); err != nil {
		t.Fatal(err)
	}

	random := rand.New(rand.NewPCG(25, 4))
	cases := []string{
		setFlags("system=group a.sidetone=false route.go_to_return_db=15 route.regulation=false"),
		setFlags("system=group a.sidetone=false route.length_km=500 circuit.loss_db=-0.9 " + // near singing
			"a.balance=150 a.loop_km=4 a.r_pad_db=0 b.balance=150 b.loop_km=4 b.r_pad_db=0"),
	}
	for len(cases) < calls {
		flags := randomEchoFlags(random)
		if jsonOfLine[budget.Budget](t, "budget --loops 1:1 "+flags).Loop.MarginDB > leastMarginDB {
			cases = append(cases, flags)
		}
	}

	for _, flags := range cases {
		plan := jsonOfLine[budget.Budget](t, "budget --loops 1:1 "+flags)
		meter := jsonOfLine[measure.EchoResult](t, "measure echo "+flags)
		speechDB := telrOfSpeech(t, flags, speech)
		spreadDB := max(plan.A.TELRDB, meter.TELRDB, speechDB) - min(plan.A.TELRDB, meter.TELRDB, speechDB)
		t.Logf("budget %.2f, meter %.2f, speech %.2f: %.2f dB apart, with a singing margin of %.1f dB",
			plan.A.TELRDB, meter.TELRDB, speechDB, spreadDB, plan.Loop.MarginDB)
		if !(spreadDB <= 1) {
			t.Errorf("they disagree on %s", flags)
		}

		// Two paths of much the same loss may be ranked either way, and the strongest crosstalk ripples the group delay.
		hybridPathDB := 2*plan.LossDB + plan.B.EchoLossDB
		hasOneDelay := math.Abs(plan.A.GoToReturnLossDB-hybridPathDB) > 3 && plan.A.GoToReturnLossDB > 15
		if hasOneDelay && math.Abs(plan.A.RoundTripMs-meter.RoundTripMs) > 1.5 {
			t.Errorf("the round trip is %.2f ms in the budget and %.2f on the meter, for %s",
				plan.A.RoundTripMs, meter.RoundTripMs, flags)
		}
	}
}
