package engine

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
)

// A bandSender puts a signal on the line from its basic band, by [overlapSave]. What it sends lags its
// input by a hop and an overlap, so its feed reads that far ahead.
type bandSender struct {
	Band
	feedIndex int                     // in batch.feeds
	gainOf    func(*Settings) float64 // the band's gain under any settings
	coupling  coupling

	basicFFT      *dsp.FFT
	basicSegment  []float32   // the input that is being gathered
	basicSpectrum []complex64 // that segment once mixed, and then its spectrum
	// gains are those of the line's bins, from firstBin on.
	firstBin int
	gains    []complex64

	lineFFT      *dsp.RealFFT
	lineSpectrum []complex64
	lineSegment  []float32 // the output that is being sent

	framesIntoHop int
}

// addBandSender has the link send a band, through a response against the line's frequency, and gives the
// direction the feed of its signal.
func (l *link) addBandSender(
	d *direction, band Band, response filters.FrequencyResponse, input *feed, gainOf func(*Settings) float64,
) error {
	s, err := newBandSender(band, l.lanes, response)
	if err != nil {
		return err
	}

	input.gain = 1
	input.width = band.Lanes
	input.lookAheadFrames = band.hopFrames() + band.overlapFrames
	s.feedIndex = d.addFeed(input)
	s.gainOf = gainOf
	l.bandSenders = append(l.bandSenders, s)
	return nil
}

// newBandSender makes the transforms and the filter that put a band on a line with so many lanes.
func newBandSender(band Band, lineLanes int, response filters.FrequencyResponse) (*bandSender, error) {
	basicSamples := band.Lanes * band.segmentFrames()
	basicFFT, err := dsp.NewFFT(basicSamples)
	if err != nil {
		return nil, err
	}
	lineSamples := lineLanes * band.segmentFrames()
	lineFFT, err := dsp.NewRealFFT(lineSamples)
	if err != nil {
		return nil, err
	}

	scale := 1 / float64(basicSamples) // neither FFT divides by its length
	firstBin, gains := band.binGains(lineLanes, response, scale)
	return &bandSender{
		Band:          band,
		basicFFT:      basicFFT,
		basicSegment:  make([]float32, basicSamples),
		basicSpectrum: make([]complex64, basicSamples),
		firstBin:      firstBin,
		gains:         gains,
		lineFFT:       lineFFT,
		lineSpectrum:  make([]complex64, lineSamples/2+1),
		lineSegment:   dsp.Floats(lineSamples),
	}, nil
}

// addTo adds a batch of the band to a line signal. While it sends the hop of one segment, it gathers the
// input that completes the next.
func (s *bandSender) addTo(line []float32, b *batch) {
	for _, settings := range b.changes {
		s.coupling.setGain(s.gainOf(settings))
	}

	lineLanes := len(line) / b.frames
	for done := 0; done < b.frames; {
		frames := min(b.frames-done, s.hopFrames()-s.framesIntoHop)

		// The first two overlaps of the segment are kept from the one before.
		input := b.feeds[s.feedIndex][done*s.Lanes:][:frames*s.Lanes]
		copy(s.basicSegment[(2*s.overlapFrames+s.framesIntoHop)*s.Lanes:], input)

		output := s.lineSegment[(s.overlapFrames+s.framesIntoHop)*lineLanes:]
		s.coupling.add(line[done*lineLanes:][:frames*lineLanes], output, lineLanes, b.sidebandsFrom(done))

		done += frames
		s.framesIntoHop += frames
		if s.framesIntoHop == s.hopFrames() {
			s.modulateSegment(b.frame + int64(done-s.overlapFrames))
			s.framesIntoHop = 0
		}
	}
}

// modulateSegment turns a full segment of the basic band, which begins at a frame, into one of the line.
// It then keeps the part of the input that the next overlaps.
//
// It mixes the signal up by the residual of its carrier, and moves the spectrum of that by whole bins.
// The band's filter keeps one sideband. This is the reverse of [receivedBand.demodulate].
func (s *bandSender) modulateSegment(frame int64) {
	carrierBin, residual := s.splitCarrier()
	oscillator := cmplx.Rect(1, 2*math.Pi*s.carrierCycles(frame))
	rotation := cmplx.Rect(1, 2*math.Pi*residual)
	for i, x := range s.basicSegment {
		s.basicSpectrum[i] = complex(x*float32(real(oscillator)), x*float32(imag(oscillator)))
		oscillator *= rotation
	}
	s.basicFFT.Forward(s.basicSpectrum, s.basicSpectrum)

	basicBins := len(s.basicSpectrum)
	basicBin := wrapBin(s.firstBin-carrierBin, basicBins)
	for i, gain := range s.gains {
		s.lineSpectrum[s.firstBin+i] = gain * s.basicSpectrum[basicBin]
		basicBin++
		if basicBin == basicBins {
			basicBin = 0
		}
	}
	s.lineFFT.Inverse(s.lineSegment, s.lineSpectrum)

	copy(s.basicSegment, s.basicSegment[s.hopFrames()*s.Lanes:])
}
