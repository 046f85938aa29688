package live

import (
	"math"
	"slices"
	"sync"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// A Spectrum is the line between two frequencies, in columns of equal width.
type Spectrum struct {
	LowHz        float64 `json:"low_hz"`
	HighHz       float64 `json:"high_hz"`
	ResolutionHz float64 `json:"resolution_hz"`
	// Columns holds the strongest bin of each, as the level of a tone, in half decibels above -120 dBm0.
	Columns []byte `json:"columns"`
}

const (
	// spectrumColumns is about the width of a screen, in pixels.
	spectrumColumns = 1024
	// columnStepsPerDB gives a column's byte its unit of half a decibel.
	columnStepsPerDB = 2

	// A segment is a power of two of frames long, between these. They give bins 250 Hz and
	// about 31 Hz apart.
	minSegmentFrames = 32
	maxSegmentFrames = 256
	// maxSegmentSamples bounds the time and memory that a sweep of a wide line takes.
	maxSegmentSamples = 1 << 20
)

// An Analyser shows the spectrum of a line, as the periodogram of one windowed segment. It copies
// only the few milliseconds that the next sweep needs, and transforms them on the goroutine that
// asks. The zero value is ready.
type Analyser struct {
	// mu guards the capture, which the engine adds to.
	mu sync.Mutex
	// segmentFrames is the length wanted for the next sweep. It is 0 until the first.
	segmentFrames int
	rateHz        int
	captured      []float32

	// These belong to the goroutine that sweeps. segment changes places with captured.
	segment []float32
	window  []float32
	fft     *dsp.RealFFT
	bins    []complex64
}

// segmentSamples returns the number of samples that the next sweep needs. The caller must hold mu.
func (a *Analyser) segmentSamples() int {
	samplesPerFrame := a.rateHz / channel.RateHz
	return min(a.segmentFrames*samplesPerFrame, maxSegmentSamples)
}

// capture keeps as many of the line's next samples as the next sweep still needs. A change of
// sample rate starts the segment again.
func (a *Analyser) capture(samples []float32, rateHz int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if rateHz != a.rateHz {
		a.rateHz = rateHz
		a.captured = a.captured[:0]
	}
	needed := a.segmentSamples() - len(a.captured)
	a.captured = append(a.captured, samples[:min(len(samples), needed)]...)
}

// Sweep returns the spectrum of what has been captured since the last sweep, or nil if that
// is not yet enough. The narrower the band, the longer the next capture. It is for one goroutine.
func (a *Analyser) Sweep(lowHz, highHz float64) (*Spectrum, error) {
	rateHz, ok := a.takeSegment(segmentFramesFor(highHz - lowHz))
	if !ok {
		return nil, nil
	}
	if err := a.transformSegment(); err != nil {
		return nil, err
	}

	resolutionHz := float64(rateHz) / float64(len(a.segment))
	binAtLeftOf := func(column int) int {
		edgeHz := lowHz + (highHz-lowHz)*float64(column)/spectrumColumns
		return int(math.Round(edgeHz / resolutionHz))
	}
	columns := make([]byte, spectrumColumns)
	for column := range columns {
		// A column that is narrower than a bin still shows one.
		first := binAtLeftOf(column)
		end := max(binAtLeftOf(column+1), first+1)
		columns[column] = encodeLevel(a.strongestBin(first, end))
	}
	return &Spectrum{LowHz: lowHz, HighHz: highHz, ResolutionHz: resolutionHz, Columns: columns}, nil
}

// segmentFramesFor returns the shortest length of segment whose bins are no wider than the columns
// of a band, or the longest length if none is.
func segmentFramesFor(bandwidthHz float64) int {
	frames := minSegmentFrames
	// Bins are RateHz/frames apart, and columns bandwidthHz/spectrumColumns.
	for frames < maxSegmentFrames && channel.RateHz*spectrumColumns > bandwidthHz*float64(frames) {
		frames *= 2
	}
	return frames
}

// takeSegment makes a complete capture the segment to be analysed, and starts another that is
// nextFrames long. It returns the segment's sample rate, and whether there is a segment.
func (a *Analyser) takeSegment(nextFrames int) (rateHz int, ok bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if len(a.captured) < a.segmentSamples() {
		return 0, false
	}
	a.captured, a.segment = a.segment[:0], a.captured

	// The room is made here, so that the engine never allocates.
	a.segmentFrames = nextFrames
	a.captured = slices.Grow(a.captured, a.segmentSamples())
	return a.rateHz, len(a.segment) > 0
}

// transformSegment windows the segment in place, and puts its transform in the bins.
func (a *Analyser) transformSegment() error {
	n := len(a.segment)
	if n != len(a.window) {
		fft, err := dsp.NewRealFFT(n)
		if err != nil {
			return err
		}
		a.fft = fft
		a.window = blackmanHarrisWindow(n)
		a.bins = make([]complex64, n/2+1)
	}

	for i, weight := range a.window {
		a.segment[i] *= weight
	}
	a.fft.Forward(a.bins, a.segment)
	return nil
}

// strongestBin returns the greatest squared magnitude of the bins from first up to end, leaving out
// any that do not exist. So no tone is lost where a column holds many bins.
func (a *Analyser) strongestBin(first, end int) float64 {
	var strongest float64
	for k := max(first, 0); k < min(end, len(a.bins)); k++ {
		strongest = max(strongest, squaredMagnitude(a.bins[k]))
	}
	return strongest
}

// encodeLevel returns the byte of a column, given the squared amplitude of a tone on the line.
func encodeLevel(squaredAmplitude float64) byte {
	meanSquare := squaredAmplitude / 2
	aboveFloorDB := float64(level.Line.Level(meanSquare)) - floorDBm0
	steps := math.Round(columnStepsPerDB * aboveFloorDB)
	return byte(min(max(steps, 0), math.MaxUint8))
}

func squaredMagnitude(z complex64) float64 {
	re := float64(real(z))
	im := float64(imag(z))
	return re*re + im*im
}

// blackmanHarrisWindow returns the periodic four-term Blackman-Harris window, whose side lobes are
// 92 dB down. It is scaled so that a sine's bin holds its amplitude.
func blackmanHarrisWindow(n int) []float32 {
	// The window is a0 − a1·cos θ + a2·cos 2θ − a3·cos 3θ, so its sum is n·a0.
	const (
		a0 = 0.35875
		a1 = 0.48829
		a2 = 0.14128
		a3 = 0.01168
	)
	sum := a0 * float64(n)

	window := make([]float32, n)
	for i := range window {
		// The multiple-angle formulae save two cosines a sample, of up to a million.
		cosine := math.Cos(2 * math.Pi * float64(i) / float64(n))
		first := a1 * cosine
		second := a2 * (2*cosine*cosine - 1)
		third := a3 * (4*cosine*cosine - 3) * cosine
		window[i] = float32((a0 - first + second - third) * 2 / sum)
	}
	return window
}
