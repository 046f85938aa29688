package hybrid

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/interp"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// A Handset is the microphone and the earpiece of a telephone.
type Handset int

// The handsets. All are equally loud by P.79, so that the telephone's ratings hold for each.
const (
	// FlatHandset leaves the voice as it is.
	FlatHandset Handset = iota
	// IRSHandset has the responses of the intermediate reference system of P.48.
	IRSHandset
	// CarbonHandset has those too, and a microphone that distorts and hisses.
	CarbonHandset
)

var handsetNames = [...]string{"flat", "irs", "carbon"}

// ParseHandset reads "flat", "irs" or "carbon".
func ParseHandset(name string) (Handset, error) {
	return parseName[Handset]("handset", name, handsetNames[:])
}

const (
	// loudnessExponent is m of P.79: the loudness of speech grows as this power of its power.
	loudnessExponent = 0.175
	// shapingTaps is the length of the filters for a handset's response and a room's noise: 16 ms, a design value.
	shapingTaps = 128
)

// The tables of P.48 and P.79 are second-hand, and so are design values. Each has a figure for
// every third of an octave, and P.48 one for 3500 Hz too. A straight line to that would cut the
// corner of the band by 2 to 3 dB. So the microphone also has the figures that the IRS filter of the
// ITU-T Software Tool Library gives at 3300 and 3400 Hz, and the earpiece has a corner of the same shape.
var (
	// irsHz are the frequencies of the sensitivities.
	irsHz = []float64{
		100, 125, 160, 200, 250, 315, 400, 500, 630,
		800, 1000, 1250, 1600, 2000, 2500, 3150, 3300, 3400, 3500, 4000,
	}
	// loudnessHz are the frequencies of the weights.
	loudnessHz = [...]float64{200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000}

	// irsSend is the microphone. Its sensitivities are in dB V/Pa, and its weights are Ws.
	irsSend = newTransducer(
		[]float64{
			-45.8, -36.1, -25.6, -19.2, -14.3, -10.8, -8.4, -6.9, -6.1,
			-4.9, -3.7, -2.3, -0.6, 0.3, 1.8, 1.8, 0, -2, -7.3, -37.2,
		},
		[...]float64{76.9, 62.6, 62, 44.7, 53.1, 48.5, 47.6, 50.1, 59.1, 56.7, 72.2, 72.6, 89.2, 117},
	)
	// irsReceive is the earpiece. Its sensitivities are in dB Pa/V, and its weights are Wr plus the leakage of the
	// earcap, LE.
	irsReceive = newTransducer(
		[]float64{
			-27.2, -18.8, -10.8, -2.7, 2.7, 7.2, 9.9, 11.3, 11.9,
			12.3, 12.6, 12.5, 13, 13.1, 13.1, 12.6, 10.9, 9, 3.9, -31.6,
		},
		[...]float64{
			85 + 8.4, 74.7 + 4.9, 79 + 1, 63.7 - 0.7, 73.5 - 2.2, 69.1 - 2.6, 68 - 3.2,
			68.7 - 2.3, 75.1 - 1.2, 70.4 - 0.1, 81.4 + 3.6, 76.5 + 7.4, 93.3 + 6.7, 113.8 + 8.8,
		},
	)
)

// A transducer is the microphone or the earpiece of the intermediate reference system (IRS), which rates 0 dB.
type transducer struct {
	sensitivityDB func(frequencyHz float64) float64
	weightsDB     [len(loudnessHz)]float64
	// taps returns a filter with the transducer's response, relative to that of a flat one which is as loud. It is
	// designed on first use.
	taps func() []float64
}

// newTransducer returns a transducer, given its sensitivities at irsHz and the weights of P.79 at loudnessHz.
func newTransducer(sensitivitiesDB []float64, weightsDB [len(loudnessHz)]float64) *transducer {
	t := &transducer{
		sensitivityDB: logFrequencyCurve(irsHz, sensitivitiesDB),
		weightsDB:     weightsDB,
	}
	t.taps = sync.OnceValue(func() []float64 {
		flatDB := t.flatSensitivityDB()
		return minimumPhaseFilter(func(hz float64) float64 { return t.sensitivityDB(hz) - flatDB })
	})
	return t
}

// loudnessRatingDB returns the loudness rating of P.79 for a sensitivity S, with the transducer's weights W. That is
// -10/m · log Σ 10^(m·(S-W)/10), over the bands. More is quieter.
func (t *transducer) loudnessRatingDB(sensitivityDB func(frequencyHz float64) float64) float64 {
	var loudness float64
	for i, hz := range loudnessHz {
		weightedDB := sensitivityDB(hz) - t.weightsDB[i]
		loudness += level.PowerRatio(loudnessExponent * weightedDB)
	}
	return -level.PowerDB(loudness) / loudnessExponent
}

// flatSensitivityDB returns the sensitivity at which a flat transducer rates 0 dB. A rating falls as the sensitivity
// rises, decibel for decibel, so that is the rating of a sensitivity of 0 dB.
func (t *transducer) flatSensitivityDB() float64 {
	return t.loudnessRatingDB(func(float64) float64 { return 0 })
}

// loudnessLossDB returns how much quieter a path is than a flat one with no loss, by the transducer's weights.
func (t *transducer) loudnessLossDB(path func(frequencyHz float64) complex128) float64 {
	gainDB := func(hz float64) float64 { return -lossDB(path(hz)) }
	return t.loudnessRatingDB(gainDB) - t.flatSensitivityDB()
}

// response returns the complex gain of the transducer's filter.
func (t *transducer) response(frequencyHz float64) complex128 {
	return dsp.TapResponse(t.taps(), frequencyHz/sampleRateHz)
}

// LoudnessDB returns an end's send and receive loudness ratings at 0 dBr, with the weights of P.79.
// The two paths are those of [Paths], and include the handset.
func LoudnessDB(send, receive func(frequencyHz float64) complex128) (slrDB, rlrDB float64) {
	slrDB = NominalSetSLRDB + irsSend.loudnessLossDB(send)
	rlrDB = NominalSetRLRDB + irsReceive.loudnessLossDB(receive)
	return slrDB, rlrDB
}

// logFrequencyCurve returns a function that joins a table's points by straight lines, on a logarithmic scale of
// frequency. Beyond the table it holds the value at the nearer end.
func logFrequencyCurve(frequenciesHz, valuesDB []float64) func(frequencyHz float64) float64 {
	logFrequencies := make([]float64, len(frequenciesHz))
	for i, hz := range frequenciesHz {
		logFrequencies[i] = math.Log(hz)
	}
	var lines interp.PiecewiseLinear
	_ = lines.Fit(logFrequencies, valuesDB) // which never returns an error
	return func(hz float64) float64 { return lines.Predict(math.Log(hz)) }
}

// minimumPhaseFilter returns the taps that have the given gain with the least delay, by way of the cepstrum.
func minimumPhaseFilter(gainDB func(frequencyHz float64) float64) []float64 {
	logGain := func(f float64) float64 { return math.Log(level.Gain(gainDB(f * sampleRateHz))) }
	taps := make([]float64, shapingTaps)
	dsp.NewCepstrum(len(taps), logGain).Taps(taps)
	return taps
}
