package measure

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

const nyquistHz = channel.RateHz / 2

// analyse returns the spectrum of a voice signal.
func analyse(voice []float32, resolutionHz float64) (*Spectrum, error) {
	if shortest := rig.Frames(0.15); len(voice) < shortest {
		return nil, fmt.Errorf("there are only %d samples to read: the meter needs %d, at 8 kHz", len(voice), shortest)
	}
	if slices.ContainsFunc(voice, func(x float32) bool { return !(math.Abs(float64(x)) < 1e12) }) {
		return nil, errors.New("the signal has a sample that is not a finite number: full scale is 1")
	}
	s, err := NewSpectrum(channel.RateHz, level.Voice, resolutionHz)
	if err != nil {
		return nil, err
	}
	return s, s.Write(voice)
}

// analyseFinely resolves as much as the length of the signal allows, down to 1 Hz.
func analyseFinely(voice []float32) (*Spectrum, error) {
	return analyse(voice, max(1, channel.RateHz/float64(len(voice))))
}

// A NoiseReading is one noise, as three meters read it.
type NoiseReading struct {
	DBm0p level.DBm0p `json:"noise_dbm0p"`
	PW0p  level.PW0p  `json:"noise_pw0p"`
	// DBrnC0 has the C-message weighting, and counts from 1 pW.
	DBrnC0 float64 `json:"noise_dbrnc0"`
	// Flat is the unweighted power from 300 to 3400 Hz.
	Flat level.DBm0 `json:"flat_dbm0"`
	// UncertaintyDB is how far the weighted reading may lie from the long-term mean, 19 times in 20.
	// It comes from the scatter of the reading's own parts.
	UncertaintyDB float64 `json:"uncertainty_db"`
}

// ReadNoise reads a voice signal with the psophometer, the C-message meter and a flat one.
func ReadNoise(voice []float32) (NoiseReading, error) {
	const referenceNoise = -90 // dBm
	s, err := analyse(voice, noiseResolutionHz)
	if err != nil {
		return NoiseReading{}, err
	}
	var parts []float64
	for part := range slices.Chunk(voice[:len(voice)-len(voice)%segmentFrames], segmentFrames) {
		one, _ := NewSpectrum(channel.RateHz, level.Voice, noiseResolutionHz) // as analyse has just made
		_ = one.Write(part)
		parts = append(parts, level.PowerRatio(float64(one.Band(0, nyquistHz, level.Psophometric))))
	}
	weighted := level.DBm0p(s.Band(0, nyquistHz, level.Psophometric))
	return NoiseReading{
		DBm0p: weighted, PW0p: weighted.PW0p(),
		DBrnC0: float64(s.Band(0, nyquistHz, level.CMessage)) - referenceNoise,
		Flat:   s.Band(channel.LowHz, channel.HighHz, level.Flat), UncertaintyDB: uncertaintyDB(parts),
	}, nil
}

// segmentFrames is the least that the noise meter's analyser reads.
const segmentFrames = channel.RateHz / noiseResolutionHz

// uncertaintyDB returns the 95 % interval of the mean of two or more independent powers.
func uncertaintyDB(powers []float64) float64 {
	mean, deviation := stat.MeanStdDev(powers, nil)
	n := float64(len(powers))
	return level.PowerDB(1 + distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975)*deviation/math.Sqrt(n)/mean)
}

// A ToneReading describes a tone, and what modulates it.
type ToneReading struct {
	Level       level.DBm0 `json:"level_dbm0"`
	FrequencyHz float64    `json:"frequency_hz"`
	// SidebandDB is how far the strongest sideband at a multiple of the mains frequency, up
	// to 400 Hz, lies below the tone (G.229 §1).
	SidebandDB float64 `json:"sideband_db"`
	// JitterDeg is the peak-to-peak phase jitter from 20 to 300 Hz (G.229 §2). Noise adds to it.
	JitterDeg float64 `json:"jitter_deg"`
	// AtFloor says that no sideband stands out, so those two figures are only the noise's.
	AtFloor bool `json:"at_floor"`
}

// ReadTone reads the strongest tone in a voice signal. Sidebands and jitter read true for a
// tone from 700 to 3000 Hz.
func ReadTone(voice []float32, mainsHz int) (ToneReading, error) {
	const furthestHz, lowestHz = 400, 100
	var r ToneReading
	if mainsHz != 50 && mainsHz != 60 {
		return r, fmt.Errorf("the mains frequency is %d Hz: use 50 or 60", mainsHz)
	}
	s, err := analyseFinely(voice)
	if err != nil {
		return r, err
	}
	r.Level, r.FrequencyHz = s.Peak(lowestHz, nyquistHz)
	sideband := Floor
	r.AtFloor = true
	for apart := float64(mainsHz); apart <= furthestHz; apart += float64(mainsHz) {
		for _, hz := range []float64{r.FrequencyHz - apart, r.FrequencyHz + apart} {
			l, _ := s.Peak(hz-1, hz+1)
			sideband, r.AtFloor = max(sideband, l), r.AtFloor && (s.inNoise(l, hz) || r.Level-l > bestRatioDB)
		}
	}
	r.SidebandDB = float64(r.Level - sideband)
	r.JitterDeg, err = readJitter(voice, r.FrequencyHz)
	return r, err
}

func readJitter(voice []float32, toneHz float64) (float64, error) {
	const topHz, stopHz, cornerHz, settleS = 300.0, 500.0, 10.0, 0.08
	lowPass, err := dsp.Kaiser(topHz/channel.RateHz, stopHz/channel.RateHz, 90)
	if err != nil {
		return 0, err
	}
	mixer := dsp.NewOscillator(-toneHz / channel.RateHz)
	mixed := make([]complex128, len(voice))
	for i, x := range voice {
		mixed[i] = complex(float64(x), 0) * mixer.Next()
	}
	// Work on the steps of phase, which need no unwrapping.
	var steps []float64
	var last complex128
	for i := range len(mixed) - len(lowPass) {
		var z complex128
		for j, tap := range lowPass {
			z += complex(tap*real(mixed[i+j]), tap*imag(mixed[i+j]))
		}
		steps, last = append(steps, cmplx.Phase(z*cmplx.Conj(last))), z
	}
	steps = steps[1:]
	// A second-order Butterworth high-pass filter, which also sums the steps, drops the wander.
	const w = 2 * math.Pi * cornerHz / channel.RateHz
	drift := stat.Mean(steps, nil)
	var phase, wander, least, most float64
	for i, step := range steps {
		phase += step - drift - math.Sqrt2*w*phase - wander
		wander += w * w * phase
		if i >= rig.Frames(settleS) {
			least, most = min(least, phase), max(most, phase)
		}
	}
	return (most - least) * 180 / math.Pi, nil
}

// An ImpulseReading is a count of clicks.
type ImpulseReading struct {
	Count     int        `json:"impulses"`
	Threshold level.DBm0 `json:"threshold_dbm0"`
	Seconds   float64    `json:"seconds"`
	// Uncertainty is how far the count may lie from its long-term mean, 19 times in 20.
	Uncertainty float64 `json:"uncertainty"`
}

// ImpulseThreshold is the threshold of G.123 §3.3.
const ImpulseThreshold level.DBm0 = -35

// CountImpulses counts the times that a voice signal passes the peak of a tone at the
// threshold. After each it is deaf for 125 ms, a design value.
func CountImpulses(voice []float32, threshold level.DBm0) ImpulseReading {
	r := ImpulseReading{Threshold: threshold, Seconds: float64(len(voice)) / channel.RateHz}
	peak, deafFrames := level.Voice.Peak(threshold), rig.Frames(0.125)
	for i := 0; i < len(voice); i++ {
		if math.Abs(float64(voice[i])) > peak {
			r.Count++
			i += deafFrames - 1
		}
	}
	r.Uncertainty = distuv.Gamma{Alpha: float64(r.Count + 1), Beta: 1}.Quantile(0.975) - float64(r.Count)
	return r
}
