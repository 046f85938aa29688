package group

import (
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// The delays of the two terminals in frames, besides that of their channel filters.
const (
	MultiplexDelayFrames   = dsp.SynthesisDelayFrames
	DemultiplexDelayFrames = dsp.AnalysisDelayFrames
)

const maxChunkFrames = 32

// chunkFrames returns how many frames a terminal works on at a time: fewer of the large ones,
// to stay near the second-level cache.
func chunkFrames(lanes int) int {
	const small, large = 512, 8192
	switch {
	case lanes <= small:
		return maxChunkFrames
	case lanes <= large:
		return maxChunkFrames / 2
	}
	return maxChunkFrames / 4
}

// A Terminal describes the translating equipment at one end of a line.
type Terminal struct {
	Plan *Plan
	// Equipment is fitted to the plan's voice band: see [channel.Equipment.ForBand].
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
	bank      synthesiser
	frames    dsp.ComplexFrames

	linePilots, blockPilots, leaks toneSet
	hum                            hum
	signals                        []*SignalSender
}

// NewMultiplexer returns a multiplexer with no faults.
func NewMultiplexer(t Terminal) (*Multiplexer, error) {
	layout, err := NewLayout(t.Plan)
	if err != nil {
		return nil, err
	}
	m := &Multiplexer{Layout: layout, terminal: t, filters: dsp.NewLaneFilters(), frames: dsp.NewComplexFrames(layout.lanes, chunkFrames(layout.lanes))}
	equipment, err := t.Equipment.ForBand(t.Plan.VoiceBand())
	if err != nil {
		return nil, err
	}
	if m.modulator, err = equipment.NewModulator(m.lanes); err != nil {
		return nil, err
	}
	if m.bank, err = m.newSynthesiser(); err != nil {
		return nil, err
	}
	for i, p := range m.channels {
		if passes, err := m.setFilters(m.filters, t.Send, i+1); err != nil {
			return nil, err
		} else if passes {
			m.modulator.Tune(p.lane, p.carrier(t.Carriers.channelHz(i+1), complex(level.Gain(float64(level.Voice-level.Line)), 0)))
		}
	}
	var linePilots, blockPilots []dsp.Tone
	phases := rand.New(rand.NewPCG(t.Carriers.seed, 0))
	for _, p := range t.Plan.Pilots() {
		pilot := anyPhase(m.newTone(p.FrequencyHz+t.Carriers.nodeHz[p.Block], level.Line.Peak(p.Level)*pilotGain(t.Send, p)), phases)
		if p.Kind == KindLine {
			linePilots = append(linePilots, pilot)
		} else {
			blockPilots = append(blockPilots, pilot)
		}
	}
	m.linePilots.tones, m.blockPilots.tones = dsp.NewTones(linePilots), dsp.NewTones(blockPilots)
	m.SetFaults(Faults{})
	m.Settle()
	return m, nil
}

func (m *Multiplexer) toneSets() [3]*toneSet {
	return [...]*toneSet{&m.linePilots, &m.blockPilots, &m.leaks}
}

// Process turns whole frames of voice into as many frames of line. The two slices
// have the same length, a multiple of Lanes; it panics otherwise.
func (m *Multiplexer) Process(line, voice []float32) {
	inChunks(line, voice, m.lanes, func(line, voice []float32, n int) {
		frames := m.frames.Slice(0, n)
		m.modulator.Process(frames, voice)
		m.filters.Process(frames)
		for _, set := range m.toneSets() {
			set.send(frames)
		}
		for _, s := range m.signals {
			s.send(frames)
		}
		m.bank.Process(line, frames)
	})
}

func inChunks(dst, src []float32, lanes int, process func(dst, src []float32, frames int)) {
	if len(dst) != len(src) || len(src)%lanes != 0 {
		panic("group: voice and line must be the same whole number of frames")
	}
	for len(src) > 0 {
		n := min(len(src), chunkFrames(lanes)*lanes)
		process(dst[:n], src[:n], n/lanes)
		dst, src = dst[n:], src[n:]
	}
}
