package group

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// A Demultiplexer takes channels off a line signal. The line is on the [level.Line]
// scale, and voice on [level.Voice].
type Demultiplexer struct {
	*Layout
	terminal    Terminal
	bank        analyser
	filters     *dsp.LaneFilters
	demodulator *channel.Demodulator
	frames      dsp.ComplexFrames

	wanted   []int        // channel numbers
	gains    []float64    // of each channel, before regulation
	phases   []complex128 // of each channel's carrier
	offsetHz float64
	blocks   *blockRegulators // nil until Regulate is first called
	age      int              // frames since the start of the demodulator's grid
	signals  []*SignalReceiver
}

// NewDemultiplexer returns an unregulated demultiplexer for the numbered channels,
// or for all of them if none is given.
func NewDemultiplexer(t Terminal, channels ...int) (*Demultiplexer, error) {
	layout, err := NewLayout(t.Plan)
	if err != nil {
		return nil, err
	}
	d := &Demultiplexer{Layout: layout, terminal: t, filters: dsp.NewLaneFilters(), frames: dsp.NewComplexFrames(layout.lanes, chunkFrames(layout.lanes))}
	if d.bank, err = d.newAnalyser(); err != nil {
		return nil, err
	}
	equipment, err := t.Equipment.ForBand(t.Plan.VoiceBand())
	if err != nil {
		return nil, err
	}
	if d.demodulator, err = equipment.NewDemodulator(d.lanes); err != nil {
		return nil, err
	}
	for _, n := range channels {
		if n < 1 || n > len(d.channels) {
			return nil, fmt.Errorf("plan %s has no channel %d: use 1 to %d", t.Plan.Name(), n, len(d.channels))
		}
		d.wanted = append(d.wanted, n)
	}
	for i, p := range d.channels {
		if len(channels) == 0 {
			d.wanted = append(d.wanted, i+1)
		}
		// The carriers are delayed with the signal, so that a multiplexer's own line
		// comes back in phase.
		d.phases = append(d.phases, cmplx.Rect(1, 2*math.Pi*p.frequency*(MultiplexDelayFrames+DemultiplexDelayFrames)))
		d.gains = append(d.gains, level.Gain(float64(level.Line-level.Voice)))
	}
	for _, n := range d.wanted {
		if _, err := d.setFilters(d.filters, t.Receive, n); err != nil {
			return nil, err
		}
	}
	d.tune()
	return d, nil
}

// Through folds in the response of the filter of one through connection, at a
// station that the line passed through: see [ThroughLossDB].
//
// Deprecated: it gives each channel one gain. The terminal's Receive can hold real filters.
func (d *Demultiplexer) Through(station Kind) {
	for i, lossDB := range ThroughLossDB(d.terminal.Plan, station) {
		d.gains[i] *= level.Gain(-lossDB)
	}
	d.tune()
}

// SetOffset raises every voice frequency by detuning the channel carriers. It acts within 8 ms.
func (d *Demultiplexer) SetOffset(offsetHz float64) {
	if offsetHz != d.offsetHz {
		d.offsetHz = offsetHz
		d.tune()
	}
}

func (d *Demultiplexer) tune() { d.retune(func(int) bool { return true }) }

func (d *Demultiplexer) retune(changed func(number int) bool) {
	for _, n := range d.wanted {
		if !changed(n) {
			continue
		}
		p, gain := d.channels[n-1], d.phases[n-1]*complex(d.gain(n), 0)
		d.demodulator.Tune(p.lane, p.carrier(d.terminal.Carriers.channelHz(n)-p.sense*d.offsetHz, gain))
	}
	for _, r := range d.signals {
		r.tune(d)
	}
}

// gain returns a channel's gain, with regulation.
func (d *Demultiplexer) gain(number int) float64 {
	if d.blocks == nil {
		return d.gains[number-1]
	}
	return d.gains[number-1] * d.blocks.channelGain(number)
}

// Process turns whole frames of line into as many frames of voice. The two slices
// have the same length, a multiple of Lanes; it panics otherwise. Lanes with no
// wanted channel are either cleared or left alone.
func (d *Demultiplexer) Process(voice, line []float32) {
	inChunks(voice, line, d.lanes, func(voice, line []float32, n int) {
		d.bank.Process(d.frames.Slice(0, n), line)
		// Regulators act on a fixed grid, so that the result does not depend on the chunks.
		for done := 0; done < n; {
			frames := d.frames.Slice(done, min(n, done+dsp.RetuneFrames-d.age))
			for _, r := range d.signals {
				r.listen(frames)
			}
			// The filters are fitted to the voice band alone, so tones outside it are read first.
			regulated := d.blocks != nil && d.blocks.listen(frames)
			d.filters.Process(frames)
			d.demodulator.Process(voice[done*d.lanes:][:frames.Len()*d.lanes], frames)
			if done, d.age = done+frames.Len(), (d.age+frames.Len())%dsp.RetuneFrames; regulated {
				d.retune(d.blocks.hasMoved)
			}
		}
	})
}

// Regulate switches on or off the regulators of the groups and higher blocks, each of
// which reads its own pilot (G.241). Switched off, they glide back to no gain.
func (d *Demultiplexer) Regulate(on bool) {
	if d.blocks == nil && on {
		d.blocks = newBlockRegulators(d.terminal, d.Layout, d.age)
	}
	if d.blocks != nil {
		d.blocks.on = on
	}
}

// Alarms appends the changes of alarm since the last call.
func (d *Demultiplexer) Alarms(dst []Alarm) []Alarm {
	if d.blocks != nil && d.blocks.reported != d.blocks.readings {
		d.blocks.reported = d.blocks.readings
		for i := range d.blocks.blocks {
			r := &d.blocks.blocks[i]
			if state, changed := r.Changed(); changed {
				dst = append(dst, Alarm{r.Name, PilotState(state)})
			}
		}
	}
	return dst
}
