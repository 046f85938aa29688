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

// The tables of P.48 and P.79 are second-hand, and so are design values. Each has a figure for
// every third of an octave, and P.48 one for 3500 Hz too.
var (
	irsHz = []float64{100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 3500, 4000}

	// irsSend is in dB V/Pa, and its weights are Ws.
	irsSend = newTransducer(
		[]float64{-45.8, -36.1, -25.6, -19.2, -14.3, -10.8, -8.4, -6.9, -6.1, -4.9, -3.7, -2.3, -0.6, 0.3, 1.8, 1.8, -7.3, -37.2},
		[...]float64{76.9, 62.6, 62, 44.7, 53.1, 48.5, 47.6, 50.1, 59.1, 56.7, 72.2, 72.6, 89.2, 117})
	// irsReceive is in dB Pa/V, and its weights are Wr plus the leakage of the earcap, LE.
	irsReceive = newTransducer(
		[]float64{-27.2, -18.8, -10.8, -2.7, 2.7, 7.2, 9.9, 11.3, 11.9, 12.3, 12.6, 12.5, 13, 13.1, 13.1, 12.6, 3.9, -31.6},
		[...]float64{85 + 8.4, 74.7 + 4.9, 79 + 1, 63.7 - 0.7, 73.5 - 2.2, 69.1 - 2.6, 68 - 3.2, 68.7 - 2.3,
			75.1 - 1.2, 70.4 - 0.1, 81.4 + 3.6, 76.5 + 7.4, 93.3 + 6.7, 113.8 + 8.8})

	loudnessHz = [...]float64{200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000}
)

// A transducer is the microphone or the earpiece of the IRS, which rates 0 dB.
type transducer struct {
	sensitivityDB func(frequencyHz float64) float64
	weightsDB     [len(loudnessHz)]float64
	// filter is the response against that of a flat transducer which is as loud.
	filter func() []float64
}

func newTransducer(sensitivitiesDB []float64, weightsDB [len(loudnessHz)]float64) *transducer {
	t := &transducer{sensitivityDB: curve(irsHz, sensitivitiesDB), weightsDB: weightsDB}
	t.filter = sync.OnceValue(func() []float64 {
		flatDB := t.flatDB()
		return shapingFilter(func(hz float64) float64 { return t.sensitivityDB(hz) - flatDB })
	})
	return t
}

// loudnessDB is the loudness rating of P.79, for a sensitivity.
func (t *transducer) loudnessDB(sensitivityDB func(frequencyHz float64) float64) float64 {
	const m = 0.175
	var sum float64
	for i, hz := range loudnessHz {
		sum += level.PowerRatio(m * (sensitivityDB(hz) - t.weightsDB[i]))
	}
	return -level.PowerDB(sum) / m
}

// flatDB is the sensitivity at which a flat transducer rates 0 dB too.
func (t *transducer) flatDB() float64 { return t.loudnessDB(func(float64) float64 { return 0 }) }

// LoudnessDB returns an end's send and receive loudness ratings at 0 dBr, with the weights of P.79.
// The two paths are those of [Paths], and include the handset.
func LoudnessDB(send, receive func(frequencyHz float64) complex128) (slrDB, rlrDB float64) {
	rate := func(t *transducer, path func(float64) complex128) float64 {
		return t.loudnessDB(func(hz float64) float64 { return -lossDB(path(hz)) }) - t.flatDB()
	}
	return NominalSetSLRDB + rate(irsSend, send), NominalSetRLRDB + rate(irsReceive, receive)
}

func (t *transducer) at(frequencyHz float64) complex128 {
	return dsp.TapResponse(t.filter(), frequencyHz/sampleRateHz)
}

// curve joins a table's points on a logarithmic scale of frequency, and holds its ends.
func curve(frequenciesHz, db []float64) func(frequencyHz float64) float64 {
	logs := make([]float64, len(frequenciesHz))
	for i, hz := range frequenciesHz {
		logs[i] = math.Log(hz)
	}
	var lines interp.PiecewiseLinear
	_ = lines.Fit(logs, db) // which never returns an error
	return func(hz float64) float64 { return lines.Predict(math.Log(hz)) }
}

// shapingFilter returns the taps of least delay that have a gain.
func shapingFilter(gainDB func(frequencyHz float64) float64) []float64 {
	taps := make([]float64, 128)
	dsp.NewCepstrum(len(taps), func(f float64) float64 { return math.Log(level.Gain(gainDB(f * sampleRateHz))) }).Taps(taps)
	return taps
}
