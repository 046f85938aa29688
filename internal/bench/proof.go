package bench

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// ErrProof is wrapped by the error of a run whose terminals miss the specification.
var ErrProof = errors.New("the terminals miss the specification")

// A Proof is the worst that any channel did, back to back.
type Proof struct {
	// LeastGainDB and MostGainDB bound the gain over the voice band.
	LeastGainDB float64 `json:"least_gain_db"`
	MostGainDB  float64 `json:"most_gain_db"`
	// LeakDB is the strongest frequency in any channel that was not sent into it, against a test tone.
	LeakDB float64 `json:"leak_db"`
	// PilotResidue is the strongest remnant of a pilot, which the peers do not have.
	PilotResidue level.DBm0p `json:"pilot_residue_dbm0p"`
}

const (
	gainToleranceDB   = 0.5
	leakLimitDB       = -70
	pilotResidueLimit = -73 // G.232 Annex A
	// narrowLeakLimitDB is for any other band than the usual one, and within it. G.235 §7.2 limits
	// only what is heard, to -60 dBm0p.
	narrowLeakLimitDB = -60

	binHz                = channel.RateHz / periodFrames
	toneLevel level.DBm0 = -20
	// turns is how many channels share the test: one in three is loaded at a time.
	turns = 3
)

// provedBand returns the ends of the comb. Any band but the usual one has a notch just beyond
// each edge, where G.235 allows it to droop, so the comb stays 100 Hz or more inside.
func provedBand(plan *group.Plan) (lowHz, highHz int) {
	low, high := plan.VoiceBand()
	if low == channel.LowHz && high == channel.HighHz {
		return channel.LowHz, channel.HighHz
	}
	return 100 * int(math.Ceil(low/100)+1), 100 * (int(high/100) - 1)
}

// hasTone says whether a loaded channel carries a bin: every 100 Hz of the voice band, and a
// marker that tells it from the other channels.
func (m meter) hasTone(number, bin int) bool {
	const step = 100 / binHz
	low, high := m.lowBin, m.highBin
	id := number / turns % ((high - low) / step * (step - 1))
	return low <= bin && bin <= high && bin%step == 0 || bin == low+id/(step-1)*step+id%(step-1)+1
}

// prove sends combs of tones through the engine that MuxDemux times.
func prove(t group.Terminal, threads int) (Proof, error) {
	pair, err := newTerminalPair(t, threads)
	if err != nil {
		return Proof{}, err
	}
	defer pair.Close()
	fft, err := dsp.NewRealFFT(periodFrames)
	if err != nil {
		return Proof{}, err
	}
	lowHz, highHz := provedBand(t.Plan)
	m := meter{pair, lowHz / binHz, highHz / binHz, fft, make([]float32, periodFrames), make([]complex64, periodFrames/2+1)}
	proof := Proof{LeastGainDB: math.Inf(1), MostGainDB: math.Inf(-1), PilotResidue: level.DBm0p(math.Inf(-1))}

	// With no speech, whatever arrives is from the pilots.
	pilots := make([]map[int]bool, pair.Channels()+1)
	m.measure(func(number, bin int, gain float64) {
		if gain > level.Gain(leakLimitDB-20) {
			if pilots[number] == nil {
				pilots[number] = map[int]bool{}
			}
			pilots[number][bin] = true
			residue := level.DBm0p(toneLevel) + level.DBm0p(level.GainDB(gain)+level.Psophometric(float64(bin*binHz)))
			proof.PilotResidue = max(proof.PilotResidue, residue)
		}
	})
	usual, limitDB := lowHz == channel.LowHz && highHz == channel.HighHz, float64(leakLimitDB)
	if !usual {
		limitDB = narrowLeakLimitDB
	}
	var leak float64
	for turn := range turns {
		m.load(turn)
		m.measure(func(number, bin int, gain float64) {
			if number%turns == turn && m.hasTone(number, bin) {
				proof.LeastGainDB, proof.MostGainDB = min(proof.LeastGainDB, level.GainDB(gain)), max(proof.MostGainDB, level.GainDB(gain))
			} else if gain > leak && !pilots[number][bin] && (usual || m.lowBin <= bin && bin <= m.highBin) {
				leak = gain
			}
		})
	}
	const silenceDB = -300 // keeps the figures finite
	proof.LeakDB, proof.PilotResidue = max(level.GainDB(leak), silenceDB), max(proof.PilotResidue, silenceDB)
	if !(proof.LeastGainDB > -gainToleranceDB && proof.MostGainDB < gainToleranceDB &&
		proof.LeakDB < limitDB && proof.PilotResidue < pilotResidueLimit) {
		return proof, fmt.Errorf("%w: gain %.2f to %.2f dB (limit ±%g), leak %.1f dB (limit %g), pilot residue %.1f dBm0p (limit %d)",
			ErrProof, proof.LeastGainDB, proof.MostGainDB, gainToleranceDB, proof.LeakDB, limitDB, proof.PilotResidue, pilotResidueLimit)
	}
	return proof, nil
}

type meter struct {
	*terminalPair
	lowBin, highBin int
	fft             *dsp.RealFFT
	samples         []float32
	bins            []complex64
}

func (m meter) load(turn int) {
	random := rand.New(rand.NewPCG(uint64(turn), 0))
	clear(m.in)
	for number := 1; number <= m.Channels(); number++ {
		if number%turns != turn {
			continue
		}
		for bin := range m.bins {
			if m.bins[bin] = 0; m.hasTone(number, bin) {
				m.bins[bin] = complex64(cmplx.Rect(level.Voice.Peak(toneLevel)/2, 2*math.Pi*random.Float64()))
			}
		}
		m.fft.Inverse(m.samples, m.bins)
		for f, sample := range m.samples {
			m.in[f*m.Lanes()+m.Lane(number)] = sample
		}
	}
}

// measure runs to the steady state, and reads every bin of every channel against a test tone.
func (m meter) measure(read func(number, bin int, gain float64)) {
	_, _ = m.run(2 * periodFrames) // a terminalPair cannot fail
	for m.inFlight > 0 {
		m.collect()
	}
	scale := 2 / (periodFrames * level.Voice.Peak(toneLevel))
	for number := 1; number <= m.Channels(); number++ {
		for f := range m.samples {
			m.samples[f] = m.out[f*m.Lanes()+m.Lane(number)]
		}
		m.fft.Forward(m.bins, m.samples)
		for bin, z := range m.bins {
			read(number, bin, scale*math.Sqrt(float64(real(z)*real(z)+imag(z)*imag(z))))
		}
	}
}
