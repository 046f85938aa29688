package engine_test

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

const plantRateHz = 8000

// plantScenario returns a lossless four-wire circuit, with settings such as "system=300".
func plantScenario(t *testing.T, settings ...string) longlines.Scenario {
	t.Helper()
	s := longlines.Default()
	for key, value := range plantSettings("a.termination=four-wire b.termination=four-wire circuit.loss_db=0 " + strings.Join(settings, " ")) {
		if err := s.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

// plantQuiet takes away everything that would hide a small effect.
const plantQuiet = "traffic.load=none route.thermal_noise=false route.terminal_noise=false route.oscillator_error=false"

func plantSettings(text string) map[string]string {
	settings := map[string]string{}
	for _, setting := range strings.Fields(text) {
		key, value, _ := strings.Cut(setting, "=")
		settings[key] = value
	}
	return settings
}

func plantEvent(atS float64, settings string) longlines.Event {
	return longlines.Event{AtS: atS, Set: plantSettings(settings)}
}

// A plantSignal is a voice signal, which can stand for a talker or a tap.
type plantSignal []float32

func plantTone(hz float64, l level.DBm0, seconds float64) plantSignal {
	tone := make(plantSignal, int(seconds*plantRateHz))
	for i := range tone {
		tone[i] = float32(level.Voice.Peak(l) * math.Sin(2*math.Pi*hz*float64(i)/plantRateHz))
	}
	return tone
}

func (s *plantSignal) Read(dst []float32) (int, error) {
	if len(*s) == 0 {
		return 0, io.EOF
	}
	n := copy(dst, *s)
	*s = (*s)[n:]
	return n, nil
}

func (s *plantSignal) Write(samples []float32) error {
	*s = append(*s, samples...)
	return nil
}

func (s plantSignal) between(fromS, toS float64) plantSignal {
	return s[int(math.Round(fromS*plantRateHz)):int(math.Round(toS*plantRateHz))]
}

// phasor returns the complex amplitude at a frequency, through a Hann window.
func (s plantSignal) phasor(hz float64) complex128 {
	var sum complex128
	for i, v := range s {
		window := 1 - math.Cos(2*math.Pi*float64(i)/float64(len(s)))
		sum += cmplx.Rect(window*float64(v), -2*math.Pi*hz*float64(i)/plantRateHz)
	}
	return sum * complex(2/float64(len(s)), 0)
}

func (s plantSignal) dBm0At(hz float64) float64 {
	return level.GainDB(cmplx.Abs(s.phasor(hz)) / level.Voice.Peak(0))
}

// frequencyNear finds a tone within 4 Hz, by how far its phase turns in an eighth of a second.
func (s plantSignal) frequencyNear(hz float64) float64 {
	const lag = plantRateHz / 8
	turn := s[lag:].phasor(hz) / s[:len(s)-lag].phasor(hz) * cmplx.Rect(1, -2*math.Pi*hz/8)
	return hz + 8*cmplx.Phase(turn)/(2*math.Pi)
}

// pW0p reads the signal as a psophometer does.
func (s plantSignal) pW0p() float64 {
	samples := make([]float64, len(s))
	for i, v := range s {
		samples[i] = float64(v)
	}
	n := float64(len(s))
	var power float64
	for k, c := range fourier.NewFFT(len(s)).Coefficients(nil, samples)[1:] {
		power += 2 * real(c*cmplx.Conj(c)) / (n * n) * level.PowerRatio(level.Psophometric(float64(k+1)*plantRateHz/n))
	}
	return float64(level.DBm0p(level.Voice.Level(power)).PW0p())
}

// A plantCall is what came of a run.
type plantCall struct {
	a, b     plantSignal
	channels []plantSignal // as B's terminal receives the talkers of its own system
	alarms   []longlines.Alarm
	oneWayMs float64
}

// plantRun runs a call in which A says one signal, and every talker another. Either may be nil.
func plantRun(t *testing.T, s longlines.Scenario, seconds float64, spoken, talker plantSignal) plantCall {
	t.Helper()
	n := int(seconds * plantRateHz)
	call := plantCall{a: make(plantSignal, n), b: make(plantSignal, n), channels: make([]plantSignal, len(s.Talkers))}
	options := longlines.Options{
		Threads:    1,
		OnAlarm:    func(a longlines.Alarm) { call.alarms = append(call.alarms, a) },
		OpenTalker: func(longlines.Talker) (longlines.Source, error) { own := talker; return &own, nil },
	}
	for _, talker := range s.Talkers {
		if talker.System == "own" {
			options.Taps = append(options.Taps, "channel."+talker.Channel)
		}
	}
	options.OpenTap = func(point string, _ int) (longlines.Sink, error) {
		return &call.channels[slices.Index(options.Taps, point)], nil
	}
	sim, err := longlines.New(s, options)
	if err != nil {
		t.Fatal(err)
	}
	call.oneWayMs = sim.OneWayMs()
	if err := errors.Join(sim.Process(call.a, call.b, spoken, nil), sim.Close()); err != nil {
		t.Fatal(err)
	}
	return call
}

func plantLinks(t *testing.T, s longlines.Scenario) []longlines.Link {
	t.Helper()
	links, err := s.Links()
	if err != nil {
		t.Fatal(err)
	}
	return links
}

// plantProbes gives the bottom, middle and top channels of the line to talkers, and so takes them from the traffic.
func plantProbes(t *testing.T, s *longlines.Scenario) []group.Channel {
	t.Helper()
	all := plantLinks(t, *s)[0].Plan.Channels()
	slices.SortFunc(all, func(x, y group.Channel) int { return cmp.Compare(x.CarrierHz, y.CarrierHz) })
	probes := []group.Channel{all[0], all[len(all)/2], all[len(all)-1]}
	s.Circuit.Channel = fmt.Sprint(all[len(all)/3].Number)
	for _, c := range probes {
		s.Talkers = append(s.Talkers, longlines.Talker{Channel: fmt.Sprint(c.Number), Direction: longlines.AB, System: "own"})
	}
	return probes
}

// plantNoise measures the bottom, middle and top channels under the load of G.223, and
// works out what the line should add to each.
func plantNoise(t *testing.T, seconds float64, settings ...string) (measured, predicted [3]float64) {
	t.Helper()
	s := plantScenario(t, append([]string{"traffic.load=noise"}, settings...)...)
	probes := plantProbes(t, &s)
	call := plantRun(t, s, seconds, nil, nil)
	if len(call.alarms) > 0 {
		t.Errorf("%v: false alarms: %v", settings, call.alarms)
	}
	for i, c := range probes {
		measured[i] = call.channels[i].pW0p()
		for _, link := range plantLinks(t, s) {
			load := level.DBm0(-15 + level.PowerDB(float64(len(link.Plan.Channels())))) // G.223 §2
			for _, section := range link.Sections {
				predicted[i] += float64(section.PredictNoise(link.Plan, c.CarrierHz+2000*float64(c.Sideband), load, s.LineConditions()).Total())
			}
		}
	}
	return measured, predicted
}

func plantWant(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	t.Logf("%s: %.4f", what, got)
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}
