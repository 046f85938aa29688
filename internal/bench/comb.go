package bench

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// binHz is the resolution of a DFT of one period: 5 Hz.
	binHz = channel.RateHz / periodFrames
	// combSpacingHz is the distance between the tones of a comb.
	combSpacingHz = 100
	// combSpacingBins is the same in bins.
	combSpacingBins = combSpacingHz / binHz
	// toneLevel is that of each tone: a design value.
	toneLevel level.DBm0 = -20
	// channelSets is how many sets of channels take the test in turn. With one in three loaded, each has idle
	// neighbours, in which its leaks show.
	channelSets = 3
)

// A comb is the multitone test signal: a tone every 100 Hz of the voice band, and in each channel one more,
// a marker that tells it from the other channels.
type comb struct{ lowBin, highBin int }

// newComb returns the comb for a voice band. Any band but the usual one has a notch just beyond each edge,
// where G.235 allows it to droop, so the comb stays 100 Hz or more inside.
func newComb(lowHz, highHz float64) comb {
	if lowHz == channel.LowHz && highHz == channel.HighHz {
		return usualComb()
	}
	lowestTone := int(math.Ceil(lowHz/combSpacingHz)) + 1
	highestTone := int(highHz/combSpacingHz) - 1
	return comb{lowBin: lowestTone * combSpacingBins, highBin: highestTone * combSpacingBins}
}

// usualComb returns the comb that fills the band from 300 to 3400 Hz.
func usualComb() comb { return comb{lowBin: channel.LowHz / binHz, highBin: channel.HighHz / binHz} }

func (c comb) isUsualBand() bool { return c == usualComb() }

func (c comb) covers(bin int) bool { return c.lowBin <= bin && bin <= c.highBin }

// limitsLeakAt reports whether a leak at some bin counts: anywhere for the usual band, and otherwise within the comb.
func (c comb) limitsLeakAt(bin int) bool { return c.isUsualBand() || c.covers(bin) }

// hasTone reports whether the channel of some number has a tone at a bin, while it is loaded.
func (c comb) hasTone(number, bin int) bool {
	isRegularTone := c.covers(bin) && bin%combSpacingBins == 0
	return isRegularTone || bin == c.markerBin(number)
}

// markerBin returns where the marker of a channel lies. The channels of a set take the bins between the regular tones
// in order, and start again if those run out.
func (c comb) markerBin(number int) int {
	const binsPerGap = combSpacingBins - 1
	gaps := (c.highBin - c.lowBin) / combSpacingBins
	marker := number / channelSets % (gaps * binsPerGap)
	return c.lowBin + marker/binsPerGap*combSpacingBins + marker%binsPerGap + 1
}

// A combMeter loads a terminal pair with combs, and reads the spectrum of each channel that comes out. Each tone has
// whole cycles in a period, so a DFT of one period needs no window, and has no leakage of its own.
type combMeter struct {
	pair    *terminalPair
	comb    comb
	fft     *dsp.RealFFT
	samples []float32 // a period of one channel
	bins    []complex64
	// settlingPeriods is how long the pair is given to reach the steady state.
	settlingPeriods int
}

func newCombMeter(pair *terminalPair, c comb, settlingPeriods int) (*combMeter, error) {
	fft, err := dsp.NewRealFFT(periodFrames)
	if err != nil {
		return nil, err
	}
	return &combMeter{
		pair:    pair,
		comb:    c,
		fft:     fft,
		samples: make([]float32, periodFrames),
		bins:    make([]complex64, periodFrames/2+1),

		settlingPeriods: settlingPeriods,
	}, nil
}

// load puts a comb in each channel of one set, and silence in the others. Random phases keep the peaks low.
func (m *combMeter) load(set int) {
	random := rand.New(rand.NewPCG(uint64(set), 0))
	binMagnitude := level.Voice.Peak(toneLevel) / 2 // the negative frequency has the other half
	lanes := m.pair.Lanes()

	clear(m.pair.in)
	for number := 1; number <= m.pair.Channels(); number++ {
		if number%channelSets != set {
			continue
		}

		clear(m.bins)
		for bin := range m.bins {
			if m.comb.hasTone(number, bin) {
				m.bins[bin] = complex64(cmplx.Rect(binMagnitude, 2*math.Pi*random.Float64()))
			}
		}
		m.fft.Inverse(m.samples, m.bins)

		lane := m.pair.Lane(number)
		for f, sample := range m.samples {
			m.pair.in[f*lanes+lane] = sample
		}
	}
}

// measure runs the pair until it has reached the steady state, and for one more period to be read. It calls read for
// every bin of every channel, with the amplitude there over that of a test tone.
func (m *combMeter) measure(read func(number, bin int, gain float64)) {
	m.pair.submit((m.settlingPeriods + 1) * periodFrames)
	m.pair.drain()

	scale := 2 / (periodFrames * level.Voice.Peak(toneLevel))
	lanes := m.pair.Lanes()
	for number := 1; number <= m.pair.Channels(); number++ {
		lane := m.pair.Lane(number)
		for f := range m.samples {
			m.samples[f] = m.pair.out[f*lanes+lane]
		}
		m.fft.Forward(m.bins, m.samples)

		for bin, z := range m.bins {
			magnitude := math.Sqrt(float64(real(z)*real(z) + imag(z)*imag(z)))
			read(number, bin, scale*magnitude)
		}
	}
}
