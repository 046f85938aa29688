package line_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A loading is a multiplex under the load of G.223, but for its six bottom and six top channels.
type loading struct {
	terminal group.Terminal
	signal   []float32
	idle     [2][]group.Channel
	load     level.DBm0
}

// fillingFrames are not measured.
const fillingFrames = 80

func newLoading(system string, frames int) *loading {
	plan := must(must(line.LookupSystem(system)).Plan())
	l := &loading{terminal: group.Terminal{Plan: plan, Equipment: must(channel.New(channel.Precision))}}
	mux := must(group.NewMultiplexer(l.terminal))
	mux.SetFaults(group.Faults{BlockPilotDB: math.Inf(-1)})
	mux.Settle()
	low, high := plan.Band()
	var busy []int
	for _, c := range plan.Channels() {
		switch hz := middleHz(c); {
		case hz < low+24e3:
			l.idle[0] = append(l.idle[0], c)
		case hz > high-24e3:
			l.idle[1] = append(l.idle[1], c)
		default:
			busy = append(busy, mux.Lane(c.Number))
		}
	}
	l.load = level.DBm0(-15 + level.PowerDB(float64(len(busy))))
	traffic := must(testsignals.NewTraffic(testsignals.Noise, plan, mux.Lanes(), busy, 1))
	traffic.Settle()
	voice := make([]float32, frames*mux.Lanes())
	l.signal = make([]float32, len(voice))
	traffic.Fill(voice)
	mux.Process(l.signal, voice)
	return l
}

func middleHz(c group.Channel) float64 { return c.CarrierHz + 2000*float64(c.Sideband) }

// measure returns the mean noise of the idle channels at the bottom and the top, in dBm0p.
func (l *loading) measure(r *rig) (dBm0p [2]float64) {
	signal := append([]float32(nil), l.signal...)
	r.Process(signal)
	voice := make([]float32, len(signal))
	demux := must(group.NewDemultiplexer(l.terminal))
	demux.Process(voice, signal)
	for end, channels := range l.idle {
		var samples []float32
		for _, c := range channels {
			for frame := fillingFrames; frame < len(voice)/r.lanes; frame++ {
				samples = append(samples, voice[frame*r.lanes+demux.Lane(c.Number)])
			}
		}
		var power float64
		for k, p := range powers(samples) {
			power += p * level.PowerRatio(level.Psophometric(float64(k*channel.RateHz)/float64(len(samples))))
		}
		dBm0p[end] = float64(level.Voice.Level(power))
	}
	return dBm0p
}

var bandEnds = [2]string{"bottom", "top"}

func TestExactAndLumpedAgree(t *testing.T) {
	l := newLoading("960", 400)
	for name, c := range map[string]line.Conditions{
		"thermal":  {Thermal: true},
		"products": {SecondOrder: true, ThirdOrder: true},
		"loaded":   line.NominalConditions(),
	} {
		c.TemperatureC = line.NominalTemperatureC
		for _, repeaters := range []float64{10, 30, 70} {
			exact, lumped := l.measure(newRig("960", line.Exact, c, 4*repeaters)), l.measure(newRig("960", line.Lumped, c, 4*repeaters))
			for i, end := range bandEnds {
				want(t, fmt.Sprintf("%s, %g repeaters, %s: exact less lumped", name, repeaters, end), exact[i]-lumped[i], 0, 1)
			}
		}
	}
}

func TestThermalNoiseFollowsTheLevelDiagram(t *testing.T) {
	got := newLoading("960", 2000).measure(newRig("960", line.Lumped, line.Conditions{Thermal: true, TemperatureC: 10}, 280))
	// kT in 3.1 kHz, weighted; the noise figure; 70 repeaters; the span's loss and the output level.
	const atInput = -174 + 34.9 - 2.5 + 6 + 18.45
	want(t, "at 72 kHz", got[0], atInput+5.8+18.2, 0.6)
	want(t, "at 4016 kHz", got[1], atInput+41.6+9, 0.6)
}

func TestEachSourceMatchesItsPrediction(t *testing.T) {
	for _, route := range []struct {
		system    string
		model     line.Model
		lengthsKm []float64
	}{
		{"960", line.Lumped, []float64{2500}},
		{"2700", line.Lumped, []float64{280, 30, 420}},
		{"300", line.Exact, []float64{120, 30, 60}},
	} {
		l := newLoading(route.system, 880)
		for name, source := range map[string]struct {
			on    line.Conditions
			share func(line.Noise) level.PW0p
			slope float64
		}{
			"thermal": {line.Conditions{Thermal: true}, func(n line.Noise) level.PW0p { return n.Thermal }, -1},
			"second":  {line.Conditions{SecondOrder: true}, func(n line.Noise) level.PW0p { return n.SecondOrder }, 1},
			"third":   {line.Conditions{ThirdOrder: true}, func(n line.Noise) level.PW0p { return n.ThirdOrder }, 2},
		} {
			c := source.on
			c.TemperatureC = line.NominalTemperatureC
			r := newRig(route.system, route.model, c, route.lengthsKm...)
			nominal := l.measure(r)
			c.DriveDB = -3
			lower := l.measure(newRig(route.system, route.model, c, route.lengthsKm...))
			for i, end := range bandEnds {
				var predicted level.PW0p
				for _, km := range route.lengthsKm {
					section := line.Section{System: r.system, LengthKm: km}
					predicted += source.share(section.PredictNoise(r.plan, middleHz(l.idle[i][3]), l.load, line.NominalConditions()))
				}
				what := fmt.Sprint(route, " ", name, ", ", end)
				want(t, what+", against the prediction", nominal[i]-float64(predicted.DBm0p()), 0, 1)
				want(t, what+", dB for a dB of drive", (nominal[i]-lower[i])/3, source.slope, 0.2)
			}
		}
	}
}
