package group

import (
	"errors"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
	"github.com/longlines-fdm/longlines/level"
)

// This file keeps the sources of one channel apart in the two terminals: see package sources. Their copies of the
// channel have a lane for each source on each side of the carrier.

const (
	// unlimited is a level that takes the limiter out of a modulator.
	unlimited level.DBm0 = 200
	// tracedLanes is the number in a copy, which is also the fewest that a modem has.
	tracedLanes = sources.Sides * sources.Lanes
	// sumLane is one that no source takes.
	sumLane = sources.Circulating
)

// These give the engine each terminal's startTrace.
type (
	sendHook    = sources.Hook[func(int, sources.Receiver, *sources.Signals) error]
	receiveHook = sources.Hook[func(int, *sources.Signals) (sources.Receiver, error)]
)

// tracedLane returns that of a source on one side of the carrier.
func tracedLane(side, source int) int { return side*sources.Lanes + source }

// addToLane adds to one sample of some frames.
func addToLane(frames dsp.ComplexFrames, frame, lane int, z complex64) {
	frames.Set(frame, lane, frames.At(frame, lane)+z)
}

// laneCentre returns the middle of a lane on the line, in cycles per frame. It is negative for a mirrored slot.
func (l *Layout) laneCentre(lane int) float64 {
	// slotCentre is that of the first slot.
	const slotCentre = slotHz / 2.0 / channel.RateHz

	switch {
	case l.offRaster != nil:
		return l.offRaster.centres[lane]
	case lane < l.lanes/2:
		return float64(lane) + slotCentre
	}
	return float64(lane-l.lanes) + slotCentre
}

// emitters lists every lane that the bank puts on the line, as one source.
func (l *Layout) emitters(source int) []sources.Emitter {
	lanes := l.lanes
	if l.offRaster != nil {
		lanes = l.offRaster.count()
	}
	emitters := make([]sources.Emitter, lanes)
	for lane := range emitters {
		emitters[lane] = sources.Emitter{Lane: lane, Centre: l.laneCentre(lane), Source: source}
	}
	return emitters
}

// unwantedEmitters lists the unwanted sidebands that are on the line, each in the lane of its channel. u may be nil.
func (l *Layout) unwantedEmitters(u *unwantedSidebands) []sources.Emitter {
	if u == nil {
		return nil
	}
	var emitters []sources.Emitter
	add := func(lane int, centre float64) {
		emitters = append(emitters, sources.Emitter{Lane: lane, Centre: centre, Source: sources.Adjacent})
	}
	for _, pair := range u.adjacentLanes {
		add(pair.own, -l.laneCentre(pair.adjacent))
	}
	for lane, centre := range u.centres {
		if u.hasBandPass(lane) {
			add(lane, centre)
		}
	}
	return emitters
}

// A channelCopy is what a terminal needs to copy one of its channels.
type channelCopy struct {
	equipment channel.Equipment
	filters   *dsp.LaneFilters
	// centres has that of each side of the carrier that the channel uses, in cycles per frame.
	centres []float64
}

// copyChannel gives every source the filters of a numbered channel, from among a terminal's, which may be nil. So may
// the terminal's unwanted sidebands.
func (l *Layout) copyChannel(t Terminal, filters Filters, u *unwantedSidebands, number int) (channelCopy, error) {
	place := l.placements[number-1]
	c := channelCopy{filters: dsp.NewLaneFilters(), centres: []float64{l.laneCentre(place.lane)}}
	var err error
	c.equipment, err = t.Equipment.ForBand(t.Plan.VoiceBand())
	if err != nil || filters == nil {
		return c, err
	}

	if err := c.install(0, place, filters.Channel, number); err != nil {
		return c, err
	}
	if !u.hasBandPass(place.lane) {
		return c, nil
	}
	c.equipment = c.equipment.WithoutSidebandFilter()
	for _, emitter := range l.unwantedEmitters(u) {
		if emitter.Lane == place.lane {
			c.centres = append(c.centres, emitter.Centre)
		}
	}
	return c, c.install(1, place, filters.(sidebandFilters).UnwantedSideband, number)
}

// install puts a numbered channel's series of filters on every source's lane of one side.
func (c channelCopy) install(side int, place placement, filters func(int) ([]dsp.LaneFilter, error), number int) error {
	series, err := filters(number)
	if err != nil {
		return err
	}
	for source := range sources.Circulating {
		if err := c.filters.Set(tracedLane(side, source), place.carrier(0, 1), series...); err != nil {
			return err
		}
	}
	return nil
}

// A sendTrace gives what a receiver will make of each source in a multiplexer's line.
type sendTrace struct {
	channelCopy
	signals *sources.Signals

	modulator *channel.Modulator
	voice     []float32
	frames    dsp.ComplexFrames

	// The sidebands that the mains add come from a modulator of the sum, whose carrier is only the mains' modulation.
	hum       *channel.Modulator
	mains     mainsModulation
	hasMains  bool
	humFrames dsp.ComplexFrames

	// own is the way to the receiver from the copy. The others are from the multiplexer's own lanes: the other
	// channels, their unwanted sidebands, and the pilots, leaks and signalling tones.
	own, neighbours, unwanted, tones *sources.Crossing
}

// startTrace has a new multiplexer add to some signals' sidebands what a receiver of a numbered channel will get from
// each source. It takes the sources of the channel's own voice from the signals too, unless those have none.
func (m *Multiplexer) startTrace(number int, receiver sources.Receiver, signals *sources.Signals) error {
	var unwanted *unwantedSidebands
	if m.bandPass != nil {
		unwanted = m.bandPass.unwantedSidebands
	}
	copied, err := m.copyChannel(m.terminal, m.terminal.Send, unwanted, number)
	if err != nil {
		return err
	}
	frames := m.tile.Len()
	t := &sendTrace{
		channelCopy: copied,
		signals:     signals,
		voice:       dsp.Floats(tracedLanes * frames),
		frames:      dsp.NewComplexFrames(tracedLanes, frames),
		humFrames:   dsp.NewComplexFrames(tracedLanes, frames),
	}
	if err := t.buildModulators(m.channelCarrier(number)); err != nil {
		return err
	}

	if err := t.buildCrossings(m, m.Lane(number), unwanted, receiver); err != nil {
		return err
	}
	m.trace = t
	return nil
}

// buildCrossings makes the ways to a receiver from the copy, and from the lanes of a multiplexer beside the channel's.
func (t *sendTrace) buildCrossings(m *Multiplexer, lane int, u *unwantedSidebands, receiver sources.Receiver) error {
	isOwn := func(emitter sources.Emitter) bool { return emitter.Lane == lane }
	frames := t.frames.Len()

	var errs [4]error
	t.own, errs[0] = sources.NewCrossing(t.emitters(), receiver, frames)
	t.neighbours, errs[1] = sources.NewCrossing(slices.DeleteFunc(m.emitters(sources.Adjacent), isOwn), receiver, frames)
	t.unwanted, errs[2] = sources.NewCrossing(slices.DeleteFunc(m.unwantedEmitters(u), isOwn), receiver, frames)
	t.tones, errs[3] = sources.NewCrossing(m.emitters(sources.Interference), receiver, frames)
	return errors.Join(errs[:]...)
}

// buildModulators gives every source a carrier, with no limiter.
func (t *sendTrace) buildModulators(carrier dsp.Carrier) error {
	equipment := t.equipment.WithLimit(unlimited)
	var err error
	t.modulator, err = equipment.NewModulator(tracedLanes)
	if err != nil {
		return err
	}
	for source := range sources.Circulating {
		t.modulator.Tune(source, carrier)
	}

	t.hum, err = equipment.NewModulator(tracedLanes)
	if err != nil {
		return err
	}
	t.hum.Tune(sumLane, carrier)
	t.hum.SetWobble(t.nextHumGain)
	return nil
}

// emitters lists the lanes of the copy.
func (t *sendTrace) emitters() []sources.Emitter {
	var emitters []sources.Emitter
	for side, centre := range t.centres {
		for source := range sources.Circulating {
			emitters = append(emitters, sources.Emitter{Lane: tracedLane(side, source), Centre: centre, Source: source})
		}
	}
	return emitters
}

// setFaults glides to the hum and the jitter of some faults.
func (t *sendTrace) setFaults(f Faults) {
	t.mains.set(f, t.hum)
	t.hum.SetWobble(t.nextHumGain)
	t.hasMains = t.hasMains || f.Hum > 0 || f.JitterDeg > 0
}

// nextHumGain advances by a frame, and returns what the mains add to the carrier's gain of 1.
func (t *sendTrace) nextHumGain() complex64 {
	if !t.hasMains {
		return 0
	}
	return t.mains.nextGain() - 1
}

// next adds a tile to the sources, once the multiplexer's lanes have been gathered.
func (t *sendTrace) next(frameCount int) {
	signals := t.signals.Take(frameCount)
	t.neighbours.AddTo(signals.Sidebands)
	t.unwanted.AddTo(signals.Sidebands)
	t.tones.AddTo(signals.Sidebands)
	if signals.Voice == nil {
		return
	}

	frames := t.frames.Slice(0, frameCount)
	t.modulate(frames, signals.Voice)
	t.filters.Process(frames)
	t.own.Gather(frames)
	t.own.AddTo(signals.Sidebands)
}

// modulate turns the voice of the sources into their frames, the same on each side. The sidebands that the mains put
// on them all count as interference.
func (t *sendTrace) modulate(frames dsp.ComplexFrames, sourceVoice []float32) {
	voice := t.voice[:tracedLanes*frames.Len()]
	for frame := range frames.Len() {
		samples := sourceVoice[frame*sources.Lanes:][:sources.Lanes]
		copy(voice[frame*tracedLanes:], samples)
		voice[frame*tracedLanes+sumLane] = sources.Sum(samples)
	}
	t.modulator.Process(frames, voice)

	hum := t.humFrames.Slice(0, frames.Len())
	t.hum.Process(hum, voice)
	for frame := range frames.Len() {
		addToLane(frames, frame, sources.Interference, hum.At(frame, sumLane))
		for side := 1; side < len(t.centres); side++ {
			for source := range sources.Circulating {
				frames.Set(frame, tracedLane(side, source), frames.At(frame, source))
			}
		}
	}
}

// A receiveTrace is a copy of one channel's receive filters and demodulator for each source.
type receiveTrace struct {
	channelCopy
	number  int
	signals *sources.Signals

	demodulator *channel.Demodulator
	frames      dsp.ComplexFrames
	voice       []float32
}

// startTrace has a new demultiplexer turn the sidebands of some signals into their voice, as it does those of a
// numbered channel, which must be a wanted one. It returns where that channel is received.
func (d *Demultiplexer) startTrace(number int, signals *sources.Signals) (sources.Receiver, error) {
	var unwanted *unwantedSidebands
	if d.bandPass != nil {
		unwanted = d.bandPass.unwantedSidebands
	}
	copied, err := d.copyChannel(d.terminal, d.terminal.Receive, unwanted, number)
	if err != nil {
		return sources.Receiver{}, err
	}
	demodulator, err := copied.equipment.NewDemodulator(tracedLanes)
	if err != nil {
		return sources.Receiver{}, err
	}

	t := &receiveTrace{
		channelCopy: copied,
		number:      number,
		signals:     signals,
		demodulator: demodulator,
		frames:      dsp.NewComplexFrames(tracedLanes, d.tile.Len()),
		voice:       dsp.Floats(tracedLanes * d.tile.Len()),
	}
	d.trace = t
	d.retuneAll()
	// The demultiplexer's clock may have been put on.
	demodulator.Process(t.voice[:tracedLanes*d.gridOffset], t.frames.Slice(0, d.gridOffset))
	return sources.Receiver{Centres: copied.centres}, nil
}

// tune gives every source the channel's carrier.
func (t *receiveTrace) tune(carrier dsp.Carrier) {
	for source := range sources.Circulating {
		t.demodulator.Tune(source, carrier)
	}
}

// next filters some frames of the sources on each side, joins the sides, and demodulates them.
func (t *receiveTrace) next(frameCount int) {
	signals := t.signals.Take(frameCount)
	frames := t.frames.Slice(0, frameCount)
	for frame := range frameCount {
		for side := range t.centres {
			for source, z := range &signals.Sidebands[frame][side] {
				frames.Set(frame, tracedLane(side, source), z)
			}
		}
	}
	t.filters.Process(frames)
	for side := 1; side < len(t.centres); side++ {
		for frame := range frameCount {
			for source := range sources.Circulating {
				addToLane(frames, frame, source, frames.At(frame, tracedLane(side, source)))
			}
		}
	}

	t.demodulator.Process(t.voice[:tracedLanes*frameCount], frames)
	for frame := range frameCount {
		copy(signals.Voice[frame*sources.Lanes:], t.voice[frame*tracedLanes:][:sources.Circulating])
	}
}
