package measure

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// noiseResolutionHz follows the weighting curves closely enough in the voice band, and keeps segments short.
	noiseResolutionHz = 16
	// bassResolutionHz follows them below it, where they rise by 22 dB in an octave.
	bassResolutionHz = 2
	// upperQuantile is the top of the two-sided 95 % confidence interval that an uncertainty states.
	upperQuantile = 0.975
)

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
//
// Each meter weights the bins of a [Spectrum] by its curve, and sums them. That follows a curve as it is tabulated,
// where a weighting filter could only approximate it.
func ReadNoise(voice []float32) (NoiseReading, error) {
	const referenceNoiseDBm = -90 // 1 pW, the zero of the dBrn scale

	spectrum, err := voiceSpectrum(voice, noiseResolutionHz)
	if err != nil {
		return NoiseReading{}, err
	}
	bass, err := voiceSpectrum(voice, max(bassResolutionHz, channel.RateHz/float64(len(voice))))
	if err != nil {
		return NoiseReading{}, err
	}
	powers, err := psophometricPowerBySegment(voice)
	if err != nil {
		return NoiseReading{}, err
	}

	psophometric := level.DBm0p(weightedLevel(bass, spectrum, level.Psophometric))
	cMessage := weightedLevel(bass, spectrum, level.CMessage)
	return NoiseReading{
		DBm0p:         psophometric,
		PW0p:          psophometric.PW0p(),
		DBrnC0:        float64(cMessage) - referenceNoiseDBm,
		Flat:          spectrum.Band(channel.LowHz, channel.HighHz, level.Flat),
		UncertaintyDB: uncertaintyDB(powers),
	}, nil
}

// weightedLevel returns the weighted power of a signal, from a fine spectrum for the bass and a coarse one above.
//
// A window spreads a tone over several bins. Where a weighting is steep, the upper ones then count for too much: the
// coarse spectrum alone would read mains hum 5 dB high. The fine one alone would give the start and the end of a short
// signal too little weight. So one fades into the other over a crossover band.
func weightedLevel(fine, coarse *Spectrum, weighting level.Weighting) level.DBm0 {
	const ( // design values
		crossoverFromHz = 200
		crossoverToHz   = 400
	)
	coarseShare := func(hz float64) float64 {
		return min(max((hz-crossoverFromHz)/(crossoverToHz-crossoverFromHz), 0), 1)
	}
	bass := fine.Band(0, crossoverToHz, func(hz float64) float64 {
		return weighting(hz) + level.PowerDB(1-coarseShare(hz))
	})
	rest := coarse.Band(crossoverFromHz, nyquistHz, func(hz float64) float64 {
		return weighting(hz) + level.PowerDB(coarseShare(hz))
	})
	if max(bass, rest) == Floor {
		return Floor
	}
	return level.DBm0(level.PowerDB(level.PowerRatio(float64(bass)) + level.PowerRatio(float64(rest))))
}

// psophometricPowerBySegment returns the weighted power, in milliwatts, of each whole segment of a voice signal. The
// segments do not overlap, so for noise the powers are independent.
func psophometricPowerBySegment(voice []float32) ([]float64, error) {
	const segmentFrames = channel.RateHz / noiseResolutionHz // the least that the analyser reads

	wholeSegments := voice[:len(voice)-len(voice)%segmentFrames]
	spectrum, err := NewSpectrum(channel.RateHz, level.Voice, noiseResolutionHz)
	if err != nil {
		return nil, err
	}
	var powers []float64
	for segment := range slices.Chunk(wholeSegments, segmentFrames) {
		spectrum.average.Restart()
		spectrum.average.Write(segment)
		weighted := spectrum.Band(0, nyquistHz, level.Psophometric)
		powers = append(powers, level.PowerRatio(float64(weighted)))
	}
	return powers, nil
}

// uncertaintyDB returns how far above the mean of two or more independent powers their 95 % confidence interval
// reaches. The interval is Student's, since the deviation is estimated from the same few powers.
func uncertaintyDB(powers []float64) float64 {
	mean, deviation := stat.MeanStdDev(powers, nil)
	n := float64(len(powers))
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(upperQuantile)
	halfWidth := t * deviation / math.Sqrt(n)
	return level.PowerDB(1 + halfWidth/mean)
}

// meanNoise returns the mean power of one or more independent readings. With several, the uncertainty comes from the
// scatter among them.
func meanNoise(readings []NoiseReading) NoiseReading {
	if len(readings) == 1 {
		return readings[0]
	}

	var psophometric, cMessage, flat []float64
	for _, reading := range readings {
		psophometric = append(psophometric, float64(reading.PW0p))
		cMessage = append(cMessage, level.PowerRatio(reading.DBrnC0))
		flat = append(flat, level.PowerRatio(float64(reading.Flat)))
	}

	mean := level.PW0p(stat.Mean(psophometric, nil))
	return NoiseReading{
		DBm0p:         mean.DBm0p(),
		PW0p:          mean,
		DBrnC0:        level.PowerDB(stat.Mean(cMessage, nil)),
		Flat:          level.DBm0(level.PowerDB(stat.Mean(flat, nil))),
		UncertaintyDB: uncertaintyDB(psophometric),
	}
}
