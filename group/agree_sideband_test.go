package group_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/group/internal/plain"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
)

// A chebyshevFilter, of some order, passes the lower sideband of 84 kHz with 0.1 dB of ripple.
type chebyshevFilter int

const (
	designCarrierHz = 84e3
	designLowRad    = 2 * math.Pi * (designCarrierHz - 3450)
	designHighRad   = 2 * math.Pi * (designCarrierHz - 250)
)

func (order chebyshevFilter) prototypePoles() (poles []complex128) {
	spread := math.Asinh(1/math.Sqrt(math.Pow(10, 0.01)-1)) / float64(order)
	for k := range int(order) {
		sin, cos := math.Sincos(math.Pi * (float64(k) + 0.5) / float64(order))
		poles = append(poles, complex(-math.Sinh(spread)*sin, math.Cosh(spread)*cos))
	}
	return poles
}

// gain is the closed form, from the low-pass prototype.
func (order chebyshevFilter) gain(hz float64) complex128 {
	rad := 2 * math.Pi * hz
	s := complex(0, (rad*rad-designLowRad*designHighRad)/(rad*(designHighRad-designLowRad)))
	gain := complex(1, 0)
	for _, pole := range order.prototypePoles() {
		gain *= pole / (pole - s)
	}
	return gain
}

// moved is the same filter for any carrier.
func (order chebyshevFilter) moved(carrierHz, hz float64) complex128 {
	if math.Abs(hz-carrierHz) > 4000 {
		return 0
	}
	return order.gain(hz - carrierHz + designCarrierHz)
}

func (order chebyshevFilter) zerosAndPoles() filters.Own {
	var zeros, poles []string
	gain := complex(1, 0)
	for _, pole := range order.prototypePoles() {
		half := pole * (designHighRad - designLowRad) / 2
		root := cmplx.Sqrt(half*half - designLowRad*designHighRad)
		zeros = append(zeros, "0")
		poles = append(poles, fmt.Sprint(half+root), fmt.Sprint(half-root))
		gain *= -2 * half
	}
	text := fmt.Sprintf("z = [%s]\np = [%s]\nk = %g", strings.Join(zeros, ", "), strings.Join(poles, ", "), real(gain))
	return filters.Own{At: "sideband", Coefficients: strings.ReplaceAll(text, "i", "j"), CarrierHz: designCarrierHz}
}

func (order chebyshevFilter) touchstone() filters.Own {
	var text strings.Builder
	text.WriteString("# Hz S RI R 50\n")
	for hz := 78e3; hz <= 90e3; hz += 15 {
		gain := order.gain(hz)
		fmt.Fprintf(&text, "%g 0 0 %[2]g %[3]g %[2]g %[3]g 0 0\n", hz, real(gain), imag(gain))
	}
	return filters.Own{At: "sideband", Coefficients: text.String(), CarrierHz: designCarrierHz}
}

// A sidebandReading is the worst difference between the fast engine and the plain one.
type sidebandReading struct {
	wantedDB, delayUs float64
	// unwantedDB counts tones down to -80 dB, and deepestDB is the weakest of those.
	unwantedDB, deepestDB float64
}

func (r sidebandReading) agrees() bool {
	return r.wantedDB <= 0.1 && r.delayUs <= 20 && r.unwantedDB <= 1
}

// add compares two sets of phasors, at the harmonics of one sideband. The fast ones should be some frames later.
func (r *sidebandReading) add(fast, slow []complex128, isWanted bool, lateFrames int) {
	for k := range slow {
		errorDB := math.Abs(level.GainDB(cmplx.Abs(fast[k] / slow[k])))
		gainDB := level.GainDB(cmplx.Abs(slow[k]) / toneAmplitude)
		switch {
		case isWanted:
			r.wantedDB = max(r.wantedDB, errorDB)
		case gainDB > -80:
			r.unwantedDB = max(r.unwantedDB, errorDB)
			r.deepestDB = min(r.deepestDB, gainDB)
		}
		if isWanted && k > 0 {
			lag := -cmplx.Phase(fast[k] / slow[k] / (fast[k-1] / slow[k-1]))
			lateS := lag/(2*math.Pi*harmonicHz) - float64(lateFrames)/channel.RateHz
			r.delayUs = max(r.delayUs, 1e6*math.Abs(lateS))
		}
	}
}

const toneAmplitude = 0.03

// harmonicsAbout returns tones of random phase in one sideband of a carrier.
func harmonicsAbout(carrierHz float64, sense group.Sideband) (tones plain.Signal) {
	random := rand.New(rand.NewPCG(3, 4))
	for k := firstHarmonic; k <= lastHarmonic; k++ {
		phasor := cmplx.Rect(toneAmplitude, 2*math.Pi*random.Float64())
		tones = append(tones, plain.Sinusoid{FrequencyHz: carrierHz + float64(int(sense)*k*harmonicHz), Phasor: phasor})
	}
	return tones
}

// phasorsAbout picks those tones from a signal. It conjugates a lower sideband's, so that delay is a lag in both.
func phasorsAbout(signal plain.Signal, carrierHz float64, sense group.Sideband) []complex128 {
	phasors := make([]complex128, lastHarmonic-firstHarmonic+1)
	for _, s := range signal {
		k := int(math.Round((s.FrequencyHz-carrierHz)*float64(sense)/harmonicHz)) - firstHarmonic
		if 0 <= k && k < len(phasors) {
			phasors[k] += complex(real(s.Phasor), float64(sense)*imag(s.Phasor))
		}
	}
	return phasors
}

func asFloat32(t *testing.T, signal plain.Signal, count int, rateHz float64, scale level.Scale) []float32 {
	t.Helper()
	record, err := signal.Record(count, rateHz, scale)
	if err != nil {
		t.Fatal(err)
	}
	samples := make([]float32, count)
	for i, v := range record {
		samples[i] = float32(v)
	}
	return samples
}

// compareSending reads both sidebands of one channel on the line.
func compareSending(t *testing.T, link *filters.LinkFilters, plan *group.Plan, number int, bandPass plain.BandPass) sidebandReading {
	t.Helper()
	mux, err := group.NewMultiplexer(group.Terminal{Plan: plan, Send: link.Send(filters.Terminal)})
	if err != nil {
		t.Fatal(err)
	}
	voices := make([]plain.Signal, number)
	voices[number-1] = harmonicsAbout(0, group.Upper)
	frames := make([]float32, periodFrames*mux.Lanes())
	for i, v := range asFloat32(t, voices[number-1], periodFrames, channel.RateHz, level.Voice) {
		frames[i*mux.Lanes()+mux.Lane(number)] = v
	}
	line := make([]float64, len(frames))
	for i, v := range steadyState(mux.Process, frames) {
		line[i] = float64(v)
	}
	fast := plain.Analyse(line, float64(mux.RateHz()), level.Line)
	slow := bandPass.Multiplex(plan, voices, nil)

	var reading sidebandReading
	c := plan.Channels()[number-1]
	for _, sense := range []group.Sideband{c.Sideband, -c.Sideband} {
		reading.add(phasorsAbout(fast, c.CarrierHz, sense), phasorsAbout(slow, c.CarrierHz, sense),
			sense == c.Sideband, group.MultiplexDelayFrames+link.ModellingDelayFrames())
	}
	return reading
}

// compareReceiving reads what one channel hears of each side of its carrier.
func compareReceiving(t *testing.T, link *filters.LinkFilters, plan *group.Plan, number int, bandPass plain.BandPass) sidebandReading {
	t.Helper()
	var reading sidebandReading
	c := plan.Channels()[number-1]
	for _, sense := range []group.Sideband{c.Sideband, -c.Sideband} {
		demux, err := group.NewDemultiplexer(group.Terminal{Plan: plan, Receive: link.Receive()}, number)
		if err != nil {
			t.Fatal(err)
		}
		signal := harmonicsAbout(c.CarrierHz, sense)
		line := asFloat32(t, signal, periodFrames*demux.Lanes(), float64(demux.RateHz()), level.Line)
		fast := voiceSpectra(demux, steadyState(demux.Process, line))[number-1]
		slow := bandPass.Demultiplex(plan, signal, nil)[number-1]
		reading.add(phasorsAbout(fast, 0, group.Upper), phasorsAbout(slow, 0, group.Upper),
			sense == c.Sideband, group.DemultiplexDelayFrames+link.ModellingDelayFrames())
	}
	return reading
}

func linkWith(t *testing.T, plan *group.Plan, at string, own filters.Own) *filters.LinkFilters {
	t.Helper()
	own.At = at
	set := filters.NewSet(filters.Flat, filters.Flat)
	if err := set.Add(own, plan); err != nil {
		t.Fatal(err)
	}
	return set.LinkFilters(plan, nil)
}

func TestFastAndPlainSidebandFiltersAgree(t *testing.T) {
	const good, poor = chebyshevFilter(9), chebyshevFilter(2)
	onlySeventh := good.zerosAndPoles()
	onlySeventh.Position = 7
	supergroup := builtInPlan(t, "supergroup")

	for _, c := range []struct {
		name      string
		plan      *group.Plan
		filter    chebyshevFilter
		own       filters.Own
		numbers   []int
		reachesDB float64
	}{
		{"zeros and poles", supergroup, good, good.zerosAndPoles(), []int{1, 13, 60}, -78},
		{"Touchstone", builtInPlan(t, "group"), good, good.touchstone(), []int{7}, -78},
		{"a poor filter", builtInPlan(t, "group"), poor, poor.zerosAndPoles(), []int{1, 12}, -9},
		{"one position", supergroup, good, onlySeventh, []int{19}, -78},
		{"off the raster", openWirePlan(t), good, good.zerosAndPoles(), []int{2, 20}, -78},
	} {
		sending, receiving := linkWith(t, c.plan, "sideband.send", c.own), linkWith(t, c.plan, "sideband.receive", c.own)
		for _, number := range c.numbers {
			for side, reading := range map[string]sidebandReading{
				"sent":     compareSending(t, sending, c.plan, number, c.filter.moved),
				"received": compareReceiving(t, receiving, c.plan, number, c.filter.moved),
			} {
				t.Logf("%s, %s in channel %d: %+.3v", c.name, side, number, reading)
				if !reading.agrees() || reading.deepestDB > c.reachesDB {
					t.Errorf("%s, %s in channel %d: the engines differ by %+v", c.name, side, number, reading)
				}
			}
		}
	}
}

func TestFastAndPlainSidebandFiltersDifferIfTheOrderDoes(t *testing.T) {
	plan := builtInPlan(t, "group")
	link := linkWith(t, plan, "sideband.send", chebyshevFilter(7).zerosAndPoles())
	if reading := compareSending(t, link, plan, 7, chebyshevFilter(9).moved); reading.delayUs < 100 || reading.unwantedDB < 10 {
		t.Errorf("the engines differ only by %+v", reading)
	}
}
