package group

import (
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
	"github.com/longlines-fdm/longlines/level"
)

// The delays of the two terminals in frames, besides that of their channel filters. They are
// those of the banks: [dsp.SynthesisDelayFrames] and [dsp.AnalysisDelayFrames].
const (
	MultiplexDelayFrames   = 5
	DemultiplexDelayFrames = 4
)

// A Terminal describes the translating equipment at one end of a line.
type Terminal struct {
	Plan *Plan
	// Equipment is fitted to the plan's voice band: see [channel.Equipment.ForBand]. The zero value
	// is of the grade [channel.Precision].
	Equipment channel.Equipment
	// Carriers are the errors of its oscillators. The zero value has none.
	Carriers CarrierErrors
	// Send and Receive are the filters of its multiplexer and demultiplexer. Either may be nil.
	Send, Receive Filters
}

// A Multiplexer modulates every channel of a plan into one line signal, with its
// pilots. Voice is on the [level.Voice] scale, and the line on [level.Line].
type Multiplexer struct {
	*Layout
	terminal  Terminal
	modulator *channel.Modulator
	filters   *dsp.LaneFilters
	bandPass  *bandPassSender // nil if every channel has the modem's own sideband filter
	bank      synthesiser
	// tile holds the lanes' complex signals between the modulator and the bank.
	tile dsp.ComplexFrames

	linePilots    toneSet
	blockPilots   toneSet
	carrierLeaks  toneSet
	mains         mainsModulation
	signalSenders []*SignalSender

	sendHook
	trace *sendTrace // nil unless the sources of a channel are kept apart
}

// NewMultiplexer returns a multiplexer with no faults.
func NewMultiplexer(t Terminal) (*Multiplexer, error) {
	layout, err := NewLayout(t.Plan)
	if err != nil {
		return nil, err
	}
	equipment, err := t.Equipment.ForBand(t.Plan.VoiceBand())
	if err != nil {
		return nil, err
	}
	modulator, err := equipment.NewModulator(layout.lanes)
	if err != nil {
		return nil, err
	}
	bank, err := layout.newSynthesiser()
	if err != nil {
		return nil, err
	}

	m := &Multiplexer{
		Layout:    layout,
		terminal:  t,
		modulator: modulator,
		filters:   dsp.NewLaneFilters(),
		bank:      bank,
		tile:      dsp.NewComplexFrames(layout.lanes, tileFrames(layout.lanes)),
	}
	if err := m.setUpChannels(equipment); err != nil {
		return nil, err
	}
	m.sendHook = sources.NewHook(m.startTrace)
	m.setUpPilots()
	m.SetFaults(Faults{})
	m.Settle()
	return m, nil
}

// setUpChannels gives each channel's lane its send filters and its carrier. A channel that the
// filters stop altogether gets no carrier, so that its lane stays idle.
func (m *Multiplexer) setUpChannels(equipment channel.Equipment) error {
	var passing []int
	for number := 1; number <= m.Channels(); number++ {
		passes, err := m.installFilters(m.filters, m.terminal.Send, number)
		if err != nil {
			return err
		}
		if passes {
			passing = append(passing, number)
		}
	}

	unwanted, err := m.newUnwantedSidebands(m.terminal.Plan, m.terminal.Send, passing)
	if err != nil {
		return err
	}
	if unwanted != nil {
		m.bandPass, err = m.newBandPassSender(unwanted, equipment)
		if err != nil {
			return err
		}
	}

	for _, number := range passing {
		place := m.placements[number-1]
		modulator := m.modulator
		if unwanted.hasBandPass(place.lane) {
			modulator = m.bandPass.modulator
		}
		modulator.Tune(place.lane, m.channelCarrier(number))
	}
	return nil
}

// channelCarrier returns that of a numbered channel, which also brings its voice to the line's level.
func (m *Multiplexer) channelCarrier(number int) dsp.Carrier {
	voiceToLineGain := complex(level.Gain(float64(level.Voice-level.Line)), 0)
	return m.placements[number-1].carrier(m.terminal.Carriers.channelErrorHz(number), voiceToLineGain)
}

// setUpPilots makes a tone for each pilot of the plan, with the frequency error of its block and
// the gain of the send filters. The line's pilots have one level control, and all others another.
func (m *Multiplexer) setUpPilots() {
	carriers := m.terminal.Carriers
	phases := rand.New(rand.NewPCG(carriers.seed, pilotPhaseStream))

	var linePilots, blockPilots []dsp.Tone
	for _, pilot := range m.terminal.Plan.pilots {
		frequencyHz := pilot.FrequencyHz + carriers.nodeErrorsHz[pilot.Block]
		amplitude := level.Line.Peak(pilot.Level) * pilotGain(m.terminal.Send, pilot)
		tone := withRandomPhase(m.laneTone(frequencyHz, amplitude), phases)
		if pilot.Kind == KindLine {
			linePilots = append(linePilots, tone)
		} else {
			blockPilots = append(blockPilots, tone)
		}
	}
	m.linePilots.tones = dsp.NewTones(linePilots)
	m.blockPilots.tones = dsp.NewTones(blockPilots)
}

// toneSets returns all the sets of continuous tones that the multiplexer adds to its channels.
func (m *Multiplexer) toneSets() [3]*toneSet {
	return [...]*toneSet{&m.linePilots, &m.blockPilots, &m.carrierLeaks}
}

// Process turns whole frames of voice into as many frames of line. The two slices
// have the same length, a multiple of Lanes; it panics otherwise. They may be the same slice.
func (m *Multiplexer) Process(line, voice []float32) {
	forEachTile(line, voice, m.lanes, func(line, voice []float32, frameCount int) {
		frames := m.tile.Slice(0, frameCount)
		m.modulate(frames, voice)
		m.addTones(frames)
		if m.trace != nil {
			m.trace.next(frameCount)
		}
		m.bank.Process(line, frames)
		if m.bandPass != nil {
			m.bandPass.addOffRaster(line, frameCount)
		}
	})
}

// modulate turns a tile of voice into the lanes' sidebands, after their send filters.
func (m *Multiplexer) modulate(frames dsp.ComplexFrames, voice []float32) {
	m.modulator.Process(frames, voice)
	if m.bandPass != nil {
		m.bandPass.modulate(frames, voice)
	}
	m.filters.Process(frames)
	if m.trace != nil {
		m.trace.neighbours.Gather(frames)
	}
	if m.bandPass == nil {
		return
	}
	m.bandPass.addUnwanted(frames)
	if m.trace != nil {
		m.trace.unwanted.Gather(m.bandPass.tile.Slice(0, frames.Len()))
	}
}

// addTones adds the pilots, the leaked carriers and the signalling tones to a tile.
func (m *Multiplexer) addTones(frames dsp.ComplexFrames) {
	if m.trace != nil {
		m.trace.tones.Gather(frames)
	}
	for _, set := range m.toneSets() {
		set.addTo(frames)
	}
	for _, sender := range m.signalSenders {
		sender.addTo(frames)
	}
	if m.trace != nil {
		m.trace.tones.GatherChange(frames)
	}
}
