package line

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/servo"
	"github.com/longlines-fdm/longlines/level"
)

// A relay is the plant of a radio-relay system. A tone of 0 dBm0, where the pre-emphasis has no
// gain, moves its carrier by deviationHz r.m.s.
type relay struct{ deviationHz float64 }

// elements gives a lumped line one chain of hops for all the sections, and an exact one a chain,
// which is a pair of radio modems, for each (G.431).
func (r relay) elements(at site) ([]element, error) {
	b := newBaseband(r, at.plan)
	filters, err := b.filters(at.layout)
	if err != nil {
		return nil, fmt.Errorf("system %s: %w", at.system.Name, err)
	}
	var elements []element
	var built, hops int
	for i, s := range at.sections {
		if hops += s.System.Repeaters(s.LengthKm); at.model == Lumped && i < len(at.sections)-1 {
			continue
		}
		if hops > built {
			c, err := newChain(at, b, filters, built, hops, at.firstStream+uint64(len(elements)))
			if err != nil {
				return nil, err
			}
			elements, built = append(elements, c), hops
			if i := slices.IndexFunc(linePilots(at.plan), func(p group.Pilot) bool { return p.Role == group.RoleFlat }); i >= 0 {
				elements = append(elements, newBasebandRegulator(linePilots(at.plan)[i], at.layout))
			}
		}
		if s.Station {
			elements = append(elements, newNarrowStation(at))
		}
	}
	return elements, nil
}

func (r relay) predictNoise(s Section, plan *group.Plan, frequencyHz float64, load level.DBm0, c Conditions) Noise {
	b, hops := newBaseband(r, plan), float64(s.System.Repeaters(s.LengthKm))
	if hops == 0 {
		return Noise{}
	}
	received := receive(level.PowerRatio(-c.FadeDB), b.carrierToNoise)
	received.add(reception{gain: 1, hiss: hops - 1})
	hiss, slips := b.noiseOf(frequencyHz, c.DriveDB)
	second, third := b.products(frequencyHz, load, c.DriveDB)
	return Noise{
		Thermal:     level.PW0p(hiss*received.hiss + slips*received.slips),
		SecondOrder: level.PW0p(hops * second), ThirdOrder: level.PW0p(hops * third),
	}
}

// A chain is radio hops in tandem, from baseband to baseband.
type chain struct {
	baseband   *baseband
	weather    *hopWeather
	conditions radioConditions
	frames     int64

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
func newChain(at site, b *baseband, f basebandFilters, first, total int, stream uint64) (*chain, error) {
	c := &chain{
		baseband: b, weather: newHopWeather(total-first, at.random), conditions: newRadioConditions(at.start, at.fades && first == 0),
		curve: b.curve, white: dsp.NewUniformNoise(1, at.seed, stream), clicks: newClicker(at.random),
		click: level.Line.RMS(0) * float64(at.layout.RateHz()) / b.deviationHz, memory: len(f.deEmphasis),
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

func (*chain) delaySamples() int { return halfSampleTaps - 1 }
func (*chain) watch() watch      { return watch{} }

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

func (c *chain) process(frame []float32, set *setting, w *workspace) {
	const ceilingOverLimit = 2
	fading, forced := c.conditions.next(set.Conditions)
	r := c.receive(float64(c.frames)*frameSeconds, fading, forced)
	c.frames++

	// More drive is more deviation.
	limit := c.curve.Limit / set.drive
	c.modem.Process(frame, dsp.Nonlinearity{
		Square: c.curve.Square * set.second * set.drive, Cube: c.curve.Cube * set.third * set.drive * set.drive, Limit: limit,
	}, ceilingOverLimit*limit)
	if r.gain != 1 {
		w.Scale(frame, frame, float32(r.gain))
	}
	if set.thermal == 0 {
		return
	}
	c.white.SetRMS(math.Sqrt(r.hiss) * set.thermal / set.drive)
	c.white.Fill(w.frame)
	c.hiss.Add(frame, w.frame)

	clicks := c.clicks.count(c.baseband.rmsBandwidthHz * r.slips * frameSeconds)
	if clicks > 0 {
		c.ringing = len(frame) + c.memory
	}
	if c.ringing > 0 {
		clear(w.frame)
		for range clicks {
			w.frame[c.clicks.random.IntN(len(frame))] += float32(randomSign(c.clicks.random) * c.click * set.thermal / set.drive)
		}
		c.deEmphasis.Add(frame, w.frame)
		c.ringing -= len(frame)
	}
}

// PredictFading runs the fading of the line's radio-relay hops at its own slow rate, with no
// signal. It fills dst with the noise that their receivers put in a channel at a frequency, once
// a second from the start of the [Line] that [New] would build. Intermodulation, which does
// not fade, is left out. A month takes about a second.
func (c Config) PredictFading(dst []level.PW0p, frequencyHz float64, start Conditions) error {
	l, err := New(c, start)
	if err != nil {
		return err
	}
	if !(0 < frequencyHz && frequencyHz <= c.Plan.TopHz()) {
		return fmt.Errorf("%g Hz is outside the baseband: use up to %g", frequencyHz, c.Plan.TopHz())
	}
	clear(dst)
	for _, e := range l.elements {
		if radio, ok := e.(*chain); ok {
			fading, forced := radio.conditions.next(&start)
			hiss, slips := radio.baseband.noiseOf(frequencyHz, start.DriveDB)
			for second := range dst {
				r := radio.receive(float64(second), fading, forced)
				dst[second] += level.PW0p(hiss*r.hiss + slips*r.slips)
			}
		}
	}
	return nil
}

// A basebandRegulator sets a flat gain from the line pilot (G.423 §3).
type basebandRegulator struct {
	servo.Loop
	pilot       *pilotFilter
	blindFrames int
}

func newBasebandRegulator(p group.Pilot, layout *group.Layout) *basebandRegulator {
	const rangeDB = 4 // a design value
	return &basebandRegulator{
		servo.Loop{Name: p.Block, Rate: regulatorRate, RangeDB: rangeDB}, newPilotFilter(p, layout), pilotSettleFrames,
	}
}

func (r *basebandRegulator) process(frame []float32, set *setting, w *workspace) {
	r.pilot.read(frame, w.Vectors)
	switch {
	case r.blindFrames > 0:
		r.blindFrames--
	case set.Regulation:
		r.Update(r.pilot.errorDB())
	default:
		r.Release()
	}
	w.Scale(frame, frame, float32(level.Gain(r.GainDB)))
}

func (*basebandRegulator) delaySamples() int { return 0 }

func (r *basebandRegulator) watch() watch {
	return watch{regulators: []*servo.Loop{&r.Loop}, blindFrames: &r.blindFrames}
}
