package group

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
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
	bandPass    *bandPassReceiver // nil if every wanted channel has the modem's own sideband filter
	// tile holds the lanes' complex signals between the bank and the demodulator.
	tile dsp.ComplexFrames

	// wanted holds the numbers of the channels that are demodulated.
	wanted []int
	// fixedGains[n-1] is the gain of channel n before regulation.
	fixedGains []float64
	// carrierPhasors[n-1] is the phase of its carrier, as a phasor of unit length.
	carrierPhasors []complex128
	// offsetHz is what SetOffset adds to every voice frequency.
	offsetHz float64
	// gridOffset counts the frames since the last instant at which the demodulator could retune.
	// Those instants are dsp.RetuneFrames apart.
	gridOffset int

	regulators      *blockRegulators // nil until regulation is first switched on
	signalReceivers []*SignalReceiver

	receiveHook
	trace *receiveTrace // nil unless the sources of a channel are kept apart
}

// NewDemultiplexer returns an unregulated demultiplexer for the numbered channels,
// or for all of them if none is given.
func NewDemultiplexer(t Terminal, channels ...int) (*Demultiplexer, error) {
	layout, err := NewLayout(t.Plan)
	if err != nil {
		return nil, err
	}
	bank, err := layout.newAnalyser()
	if err != nil {
		return nil, err
	}
	equipment, err := t.Equipment.ForBand(t.Plan.VoiceBand())
	if err != nil {
		return nil, err
	}
	demodulator, err := equipment.NewDemodulator(layout.lanes)
	if err != nil {
		return nil, err
	}
	wanted, err := wantedChannels(t.Plan, channels)
	if err != nil {
		return nil, err
	}

	d := &Demultiplexer{
		Layout:      layout,
		terminal:    t,
		bank:        bank,
		filters:     dsp.NewLaneFilters(),
		demodulator: demodulator,
		tile:        dsp.NewComplexFrames(layout.lanes, tileFrames(layout.lanes)),
		wanted:      wanted,
	}
	if err := d.setUpChannels(equipment); err != nil {
		return nil, err
	}
	d.receiveHook = sources.NewHook(d.startTrace)
	return d, nil
}

// wantedChannels returns a checked copy of the requested channel numbers, or all the plan's
// numbers if none is requested.
func wantedChannels(plan *Plan, requested []int) ([]int, error) {
	if len(requested) == 0 {
		all := make([]int, len(plan.channels))
		for i := range all {
			all[i] = i + 1
		}
		return all, nil
	}
	for _, number := range requested {
		if err := plan.checkChannelNumber(number); err != nil {
			return nil, err
		}
	}
	return slices.Clone(requested), nil
}

// setUpChannels gives every channel its gain and phase, and the wanted ones their receive
// filters and carriers.
func (d *Demultiplexer) setUpChannels(equipment channel.Equipment) error {
	// The carriers are delayed with the signal, so that a multiplexer's own line
	// comes back in phase.
	const delayFrames = MultiplexDelayFrames + DemultiplexDelayFrames
	lineToVoiceGain := level.Gain(float64(level.Line - level.Voice))
	for _, place := range d.placements {
		phase := 2 * math.Pi * place.carrierFrequency * delayFrames
		d.carrierPhasors = append(d.carrierPhasors, cmplx.Rect(1, phase))
		d.fixedGains = append(d.fixedGains, lineToVoiceGain)
	}

	for _, number := range d.wanted {
		if _, err := d.installFilters(d.filters, d.terminal.Receive, number); err != nil {
			return err
		}
	}

	unwanted, err := d.newUnwantedSidebands(d.terminal.Plan, d.terminal.Receive, d.wanted)
	if err != nil {
		return err
	}
	if unwanted != nil {
		d.bandPass, err = d.newBandPassReceiver(unwanted, equipment)
		if err != nil {
			return err
		}
	}
	d.retuneAll()
	return nil
}

// Through folds in the response of the filter of one through connection, at a
// station that the line passed through: see [ThroughLossDB].
//
// Deprecated: it gives each channel one gain. The terminal's Receive can hold real filters.
func (d *Demultiplexer) Through(station Kind) {
	for i, lossDB := range ThroughLossDB(d.terminal.Plan, station) {
		d.fixedGains[i] *= level.Gain(-lossDB)
	}
	d.retuneAll()
}

// SetOffset raises every voice frequency by detuning the channel carriers. It acts within 8 ms.
func (d *Demultiplexer) SetOffset(offsetHz float64) {
	if offsetHz != d.offsetHz {
		d.offsetHz = offsetHz
		d.retuneAll()
	}
}

// retuneAll brings the carrier of every wanted channel, and every signalling receiver, up to date.
func (d *Demultiplexer) retuneAll() {
	d.retune(func(int) bool { return true })
}

// retune gives the demodulator the present frequency and gain of each wanted channel for which
// changed is true. It brings every signalling receiver up to date too.
func (d *Demultiplexer) retune(changed func(number int) bool) {
	for _, number := range d.wanted {
		if !changed(number) {
			continue
		}
		place := d.placements[number-1]
		gain := d.carrierPhasors[number-1] * complex(d.channelGain(number), 0)
		// Voice frequencies rise as the carrier moves away from the sideband.
		errorHz := d.terminal.Carriers.channelErrorHz(number) - place.sense*d.offsetHz
		demodulator := d.demodulator
		if d.bandPass != nil && d.bandPass.hasBandPass(place.lane) {
			demodulator = d.bandPass.demodulator
		}
		demodulator.Tune(place.lane, place.carrier(errorHz, gain))
		if d.trace != nil && d.trace.number == number {
			d.trace.tune(place.carrier(errorHz, gain))
		}
	}
	for _, receiver := range d.signalReceivers {
		receiver.followChannel(d)
	}
}

// channelGain returns the gain of a numbered channel from the line to voice, with regulation.
func (d *Demultiplexer) channelGain(number int) float64 {
	if d.regulators == nil {
		return d.fixedGains[number-1]
	}
	return d.fixedGains[number-1] * d.regulators.channelGain(number)
}

// Process turns whole frames of line into as many frames of voice. The two slices
// have the same length, a multiple of Lanes; it panics otherwise. Lanes with no
// wanted channel are either cleared or left alone.
func (d *Demultiplexer) Process(voice, line []float32) {
	forEachTile(voice, line, d.lanes, func(voice, line []float32, frameCount int) {
		frames := d.tile.Slice(0, frameCount)
		d.bank.Process(frames, line)
		if d.bandPass != nil {
			d.bandPass.takeUnwanted(frames, line)
		}

		// Regulators act on a fixed grid, so that the result does not depend on the caller's
		// chunks. So a tile is divided where it crosses that grid.
		for start := 0; start < frameCount; {
			framesToGrid := dsp.RetuneFrames - d.gridOffset
			end := min(frameCount, start+framesToGrid)
			d.demodulate(voice[start*d.lanes:end*d.lanes], start, end)
			start = end
		}
	})
}

// demodulate turns the tile's frames from start up to end into voice, and reads their pilots and signalling
// tones. They must end at or before the next instant of the retuning grid.
func (d *Demultiplexer) demodulate(voice []float32, start, end int) {
	frames := d.tile.Slice(start, end)

	// The filters are fitted to the voice band alone, so tones outside it are read first.
	for _, receiver := range d.signalReceivers {
		receiver.detect(frames)
	}
	gainsChanged := false
	if d.regulators != nil {
		gainsChanged = d.regulators.readPilots(frames)
	}

	d.filters.Process(frames)
	d.demodulator.Process(voice, frames)
	if d.bandPass != nil {
		d.bandPass.demodulate(voice, frames, start)
	}
	if d.trace != nil {
		d.trace.next(frames.Len())
	}

	d.gridOffset = (d.gridOffset + frames.Len()) % dsp.RetuneFrames
	if gainsChanged {
		d.retune(d.regulators.channelGainChanged)
	}
}

// Regulate switches on or off the regulators of the groups and higher blocks, each of
// which reads its own pilot (G.241). Switched off, they glide back to no gain.
func (d *Demultiplexer) Regulate(on bool) {
	if d.regulators == nil && on {
		d.regulators = newBlockRegulators(d.terminal, d.Layout, d.gridOffset)
	}
	if d.regulators != nil {
		d.regulators.enabled = on
	}
}

// Alarms appends the changes of alarm since the last call.
func (d *Demultiplexer) Alarms(dst []Alarm) []Alarm {
	if d.regulators == nil {
		return dst
	}
	return d.regulators.appendAlarms(dst)
}
