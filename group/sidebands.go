package group

import (
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group/internal/freebank"
)

// sidebandFilters are [Filters] that may give a channel a band-pass filter at its carrier, in place of the modem's
// own sideband filter.
//
// Such a channel's modem passes both sidebands. The cascade of filters that Channel returns keeps the wanted one, on
// the channel's lane. A lane cannot hold the other too, since -3400 Hz and 4600 Hz are one frequency there. So a second
// cascade takes a copy of the signal, and what that passes crosses the bank in the slot on the other side of the
// carrier.
type sidebandFilters interface {
	// UnwantedSideband returns that second cascade, with the carrier at 0 Hz and the unwanted sideband at negative
	// frequencies. It is nil for a channel that keeps the modem's filter.
	UnwantedSideband(number int) ([]dsp.LaneFilter, error)
}

// unwantedSidebands is what a multiplexer and a demultiplexer share of the channels that have band-pass filters.
type unwantedSidebands struct {
	filters *dsp.LaneFilters
	// tile holds each channel's unwanted sideband, in the channel's own lane.
	tile dsp.ComplexFrames
	// lanes lists those of the channels, and isBandPass says of every lane whether it is one.
	lanes      []int
	isBandPass []bool

	// With carriers on the 4 kHz raster, adjacentLanes says which lane of the bank carries each unwanted sideband.
	adjacentLanes []lanePair
	// Off it, they have a bank of their own, and this is the centre of each of its lanes, in cycles per frame.
	centres []float64
}

// A lanePair is a channel's lane, and that of the slot on the other side of its carrier. Of two slots side by
// side, one is always mirrored, so a signal passes between their lanes as its conjugate.
type lanePair struct{ own, adjacent int }

// newUnwantedSidebands installs the second series of those of some numbered channels that have one. It returns nil
// if none has.
func (l *Layout) newUnwantedSidebands(plan *Plan, filters Filters, numbers []int) (*unwantedSidebands, error) {
	source, ok := filters.(sidebandFilters)
	if !ok {
		return nil, nil //nolint:nilnil // most terminals have none
	}

	u := &unwantedSidebands{filters: dsp.NewLaneFilters(), isBandPass: make([]bool, l.lanes)}
	for _, number := range numbers {
		place := l.placements[number-1]
		series, err := source.UnwantedSideband(number)
		if err != nil {
			return nil, err
		}
		if series == nil || u.isBandPass[place.lane] {
			continue
		}
		if err := u.filters.Set(place.lane, place.carrier(0, 1), series...); err != nil {
			return nil, err
		}
		u.lanes = append(u.lanes, place.lane)
		u.isBandPass[place.lane] = true
	}
	if len(u.lanes) == 0 {
		return nil, nil //nolint:nilnil // likewise
	}

	u.tile = dsp.NewComplexFrames(l.lanes, tileFrames(l.lanes))
	u.place(l, plan)
	return u, nil
}

// place finds where each unwanted sideband crosses the bank. On the raster, one that would lie below 0 Hz is left
// out: its channel is at voice frequency, and has no other sideband.
func (u *unwantedSidebands) place(l *Layout, plan *Plan) {
	for i, c := range plan.channels {
		lane := l.placements[i].lane
		centre := c.lineHz(-slotHz/2) / channel.RateHz
		isOnLine := 0 < centre && centre < float64(l.lanes)/2
		switch {
		case l.offRaster != nil:
			u.centres = append(u.centres, centre)
		case u.isBandPass[lane] && isOnLine:
			adjacent, _ := dsp.BankLane(l.lanes, centre)
			u.adjacentLanes = append(u.adjacentLanes, lanePair{own: lane, adjacent: adjacent})
		}
	}
}

// hasBandPass reports whether the channel in a lane has a band-pass filter. u may be nil.
func (u *unwantedSidebands) hasBandPass(lane int) bool { return u != nil && u.isBandPass[lane] }

// The ways in which one lane is added to another.
const (
	asItIs     = false
	conjugated = true
)

// A bandPassSender modulates the channels that have band-pass filters.
type bandPassSender struct {
	*unwantedSidebands
	// modulator passes both sidebands. It has a copy of the mains, since each advances that by itself.
	modulator *channel.Modulator
	mains     mainsModulation

	// Off the raster, bank makes the unwanted sidebands' share of the line.
	bank    synthesiser
	line    []float32
	vectors dsp.Vectors
}

// newBandPassSender returns the sender of some channels, whose carriers are still to be tuned.
func (l *Layout) newBandPassSender(u *unwantedSidebands, equipment channel.Equipment) (*bandPassSender, error) {
	modulator, err := equipment.WithoutSidebandFilter().NewModulator(l.lanes)
	if err != nil {
		return nil, err
	}
	s := &bandPassSender{unwantedSidebands: u, modulator: modulator, vectors: dsp.NewVectors()}
	if l.offRaster == nil {
		return s, nil
	}
	s.line = dsp.Floats(l.lanes * u.tile.Len())
	s.bank, err = freebank.NewSynthesiser(l.lanes, u.centres)
	return s, err
}

// modulate puts both sidebands of each of its channels into that channel's lane of frames, which the other modulator
// has left silent, and keeps a copy.
func (s *bandPassSender) modulate(frames dsp.ComplexFrames, voice []float32) {
	copied := s.tile.Slice(0, frames.Len())
	s.modulator.Process(copied, voice)
	for _, lane := range s.lanes {
		frames.AddLane(lane, copied, lane, asItIs)
	}
}

// addUnwanted filters the copy. On the raster, it adds what is left to the lanes of the adjacent slots.
func (s *bandPassSender) addUnwanted(frames dsp.ComplexFrames) {
	unwanted := s.tile.Slice(0, frames.Len())
	s.filters.Process(unwanted)
	for _, pair := range s.adjacentLanes {
		frames.AddLane(pair.adjacent, unwanted, pair.own, conjugated)
	}
}

// addOffRaster adds the unwanted sidebands of so many frames to the line, if they have a bank of their own.
func (s *bandPassSender) addOffRaster(line []float32, frameCount int) {
	if s.bank == nil {
		return
	}
	unwanted := s.line[:len(line)]
	s.bank.Process(unwanted, s.tile.Slice(0, frameCount))
	s.vectors.AddScaled(line, unwanted, 1)
}

// A bandPassReceiver demodulates the channels that have band-pass filters.
type bandPassReceiver struct {
	*unwantedSidebands
	// demodulator passes both sidebands. It writes to voice, since it would clear the other channels' lanes.
	demodulator *channel.Demodulator
	voice       []float32

	// Off the raster, bank takes the unwanted sidebands from the line.
	bank analyser
}

// newBandPassReceiver returns the receiver of some channels, whose carriers are still to be tuned.
func (l *Layout) newBandPassReceiver(u *unwantedSidebands, equipment channel.Equipment) (*bandPassReceiver, error) {
	demodulator, err := equipment.WithoutSidebandFilter().NewDemodulator(l.lanes)
	if err != nil {
		return nil, err
	}
	r := &bandPassReceiver{unwantedSidebands: u, demodulator: demodulator, voice: dsp.Floats(l.lanes * u.tile.Len())}
	if l.offRaster == nil {
		return r, nil
	}
	r.bank, err = freebank.NewAnalyser(l.lanes, u.centres)
	return r, err
}

// takeUnwanted filters what lies on the other side of each channel's carrier, in a tile of the line. frames are
// what the bank has made of that tile, before any filter.
func (r *bandPassReceiver) takeUnwanted(frames dsp.ComplexFrames, line []float32) {
	unwanted := r.tile.Slice(0, frames.Len())
	if r.bank != nil {
		r.bank.Process(unwanted, line)
	} else {
		for _, lane := range r.lanes {
			unwanted.ClearLane(lane)
		}
		for _, pair := range r.adjacentLanes {
			unwanted.AddLane(pair.own, frames, pair.adjacent, conjugated)
		}
	}
	r.filters.Process(unwanted)
}

// demodulate joins each channel's two sidebands, and writes its voice. The frames are those from start in the tile,
// after their filters.
func (r *bandPassReceiver) demodulate(voice []float32, frames dsp.ComplexFrames, start int) {
	both := r.tile.Slice(start, start+frames.Len())
	for _, lane := range r.lanes {
		both.AddLane(lane, frames, lane, asItIs)
	}

	demodulated := r.voice[:len(voice)]
	r.demodulator.Process(demodulated, both)
	for first := 0; first < len(voice); first += len(r.isBandPass) {
		for _, lane := range r.lanes {
			voice[first+lane] = demodulated[first+lane]
		}
	}
}
