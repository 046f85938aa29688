package radio

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// Relay is the plant of a radio-relay system.
type Relay struct{}

// Elements gives a lumped line one chain of hops for all the sections, and an exact one a chain,
// which is a pair of radio modems, for each (G.431).
func (Relay) Elements(at plant.Spec) ([]plant.Element, error) {
	b := newBaseband(at.System, at.Plan)
	filters, err := b.filters(at.Layout)
	if err != nil {
		return nil, fmt.Errorf("system %s: %w", at.System.Name, err)
	}
	var elements []plant.Element
	var built, hops int
	for i, s := range at.Sections {
		if hops += s.System.Repeaters(s.LengthKm); at.Lumped && i < len(at.Sections)-1 {
			continue
		}
		if hops > built {
			c, err := newChain(at, b, filters, built, hops, at.FirstStream+uint64(len(elements)))
			if err != nil {
				return nil, err
			}
			elements, built = append(elements, c), hops
			if i := slices.IndexFunc(plant.LinePilots(at.Plan), func(p group.Pilot) bool { return p.Role == group.RoleFlat }); i >= 0 {
				elements = append(elements, newBasebandRegulator(plant.LinePilots(at.Plan)[i], at.Layout))
			}
		}
		if s.Station {
			elements = append(elements, plant.NewStation(at))
		}
	}
	return elements, nil
}

// PredictNoise is for calm, but for the forced fade.
func (Relay) PredictNoise(s plant.Section, in plant.Channel) plant.Noise {
	b, hops := newBaseband(s.System, in.Plan), float64(s.System.Repeaters(s.LengthKm))
	if hops == 0 {
		return plant.Noise{}
	}
	received := receive(level.PowerRatio(-in.FadeDB), b.carrierToNoise)
	received.add(reception{gain: 1, hiss: hops - 1})
	hiss, slips := b.noiseOf(in.FrequencyHz, in.DriveDB)
	second, third := b.products(in)
	return plant.Noise{
		Thermal:     level.PW0p(hiss*received.hiss + slips*received.slips),
		SecondOrder: level.PW0p(hops * second), ThirdOrder: level.PW0p(hops * third),
	}
}

// A chain is radio hops in tandem, from baseband to baseband.
type chain struct {
	baseband *baseband
	weather  *hopWeather
	forced   forcedFade
	frames   int64

	modem *dsp.Amplifier
	curve dsp.Nonlinearity

	white            *dsp.Noise
	hiss, deEmphasis *dsp.FIR
	clicks           clicker
	// click is a slip of one cycle within one sample, and ringing counts the samples that the last needs.
	click           float64
	ringing, memory int
}

// newChain builds the hops after the first ones of a run, up to a total.
func newChain(at plant.Spec, b *baseband, f basebandFilters, first, total int, stream uint64) (*chain, error) {
	c := &chain{
		baseband: b, weather: newHopWeather(total-first, at.Random), forced: forcedFade(at.TakesForcedFade && first == 0),
		curve: b.curve, white: dsp.NewUniformNoise(1, at.Seed, stream), clicks: newClicker(at.Random),
		click: level.Line.RMS(0) * float64(at.Layout.RateHz()) / b.deviationHz, memory: len(f.deEmphasis),
	}
	// The hops' products add in power. Here they add in voltage, so a chain makes the difference.
	weight := math.Sqrt(float64(total)) - math.Sqrt(float64(first))
	c.curve.Square, c.curve.Cube = weight*c.curve.Square, weight*c.curve.Cube
	var errs [3]error
	c.modem, errs[0] = dsp.NewAmplifier(f.emphasis, f.halfSample, f.products)
	c.hiss, errs[1] = dsp.NewFIR(f.hiss)
	c.deEmphasis, errs[2] = dsp.NewFIR(f.deEmphasis)
	return c, cmp.Or(errs[:]...)
}

func (*chain) DelaySamples() int { return plant.HalfSampleTaps - 1 }

// receive returns what the hops give at a time. A forced fade falls on the first.
func (c *chain) receive(seconds, fading, forced float64) reception {
	w := c.weather
	share, calm := w.moveTo(seconds), len(w.hops)-1
	total := reception{gain: 1}
	for _, i := range w.disturbed {
		carrier := 1 + fading*(w.hops[i].carrier(share)-1)
		if i == 0 {
			forced *= carrier
			continue
		}
		total.add(receive(carrier, c.baseband.carrierToNoise))
		calm--
	}
	total.add(receive(forced, c.baseband.carrierToNoise))
	total.hiss += float64(calm)
	return total
}

func (c *chain) Process(frame []float32, set *plant.Setting, w *plant.Workspace) {
	const ceilingOverLimit = 2
	r := c.receive(float64(c.frames)*plant.FrameSeconds, set.Fading, c.forced.carrier(set))
	c.frames++

	// More drive is more deviation.
	limit := c.curve.Limit / set.Drive
	c.modem.Process(frame, dsp.Nonlinearity{
		Square: c.curve.Square * set.SecondOrder * set.Drive, Cube: c.curve.Cube * set.ThirdOrder * set.Drive * set.Drive, Limit: limit,
	}, ceilingOverLimit*limit)
	if r.gain != 1 {
		w.Scale(frame, frame, float32(r.gain))
	}
	if set.Thermal == 0 {
		return
	}
	c.white.SetRMS(math.Sqrt(r.hiss) * set.Thermal / set.Drive)
	c.white.Fill(w.Frame)
	c.hiss.Add(frame, w.Frame)

	clicks := c.clicks.count(c.baseband.rmsBandwidthHz * r.slips * plant.FrameSeconds)
	if clicks > 0 {
		c.ringing = len(frame) + c.memory
	}
	if c.ringing > 0 {
		clear(w.Frame)
		for range clicks {
			w.Frame[c.clicks.random.IntN(len(frame))] += float32(plant.RandomSign(c.clicks.random) * c.click * set.Thermal / set.Drive)
		}
		c.deEmphasis.Add(frame, w.Frame)
		c.ringing -= len(frame)
	}
}

// AddFadingNoise adds the noise that an element's hops, if it has any, put in a channel, once a second.
func AddFadingNoise(dst []level.PW0p, e plant.Element, in plant.Channel, set *plant.Setting) {
	if c, ok := e.(*chain); ok {
		hiss, slips := c.baseband.noiseOf(in.FrequencyHz, in.DriveDB)
		for second := range dst {
			r := c.receive(float64(second), set.Fading, c.forced.carrier(set))
			dst[second] += level.PW0p(hiss*r.hiss + slips*r.slips)
		}
	}
}

// A basebandRegulator sets a flat gain from the line pilot (G.423 §3).
type basebandRegulator struct {
	servo.Loop
	pilot       *plant.PilotFilter
	blindFrames int
}

func newBasebandRegulator(p group.Pilot, layout *group.Layout) *basebandRegulator {
	const rangeDB = 4 // a design value
	return &basebandRegulator{
		servo.Loop{Name: p.Block, Rate: plant.RegulatorRate, RangeDB: rangeDB}, plant.NewPilotFilter(p, layout), plant.PilotSettleFrames,
	}
}

func (r *basebandRegulator) Process(frame []float32, set *plant.Setting, w *plant.Workspace) {
	r.pilot.Read(frame, w.Vectors)
	switch {
	case r.blindFrames > 0:
		r.blindFrames--
	case set.Regulation:
		r.Update(r.pilot.ErrorDB())
	default:
		r.Release()
	}
	w.Scale(frame, frame, float32(level.Gain(r.GainDB)))
}

func (*basebandRegulator) DelaySamples() int { return 0 }

func (r *basebandRegulator) Regulation() plant.Regulation {
	return plant.Regulation{Loops: []*servo.Loop{&r.Loop}, HoldOffFrames: &r.blindFrames}
}
