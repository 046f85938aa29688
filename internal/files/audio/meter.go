package audio

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/level"
)

const (
	// A recording is silent if no peak of it reaches that of a sine at this level.
	silentLevel level.DBm0 = -60
	// It is hot if its mean power is within 2 dB of a full-scale sine's, if over one sample
	// in a hundred is at full scale, or if its peaks are twice as high.
	hotMeanSquare = 0.315
	hotShare      = 0.01
	hotPeak       = 2
	// nearFullScale is just under the greatest sample of µ-law.
	nearFullScale = 0.98
)

// A meter follows the level of what has been decoded.
type meter struct {
	scale             *level.Scale // nil unless warnings are wanted
	samples, full     int64
	energy            float64
	peak, channelPeak float64 // after the channels are averaged, and before
}

func (m *meter) measure(block []float32) {
	for _, v := range block {
		size := math.Abs(float64(v))
		m.energy += size * size
		if size > m.peak {
			m.peak = size
		}
		if size >= nearFullScale {
			m.full++
		}
	}
	m.samples += int64(len(block))
}

// leastKeptShare is the share of a voice's power that resampling must leave.
const leastKeptShare = 1e-3

// A remainder is what resampling has left of a recording.
type remainder struct {
	energy  float64
	samples int64
}

func (r *remainder) add(samples []float32) {
	for _, x := range samples {
		r.energy += float64(x) * float64(x)
	}
	r.samples += int64(len(samples))
}

// WatchLevel adds a warning if what is read, on the given scale, is very hot or silent.
func (r *Reader) WatchLevel(scale level.Scale) { r.file.scale = &scale }

func (d *decoder) levelWarnings() []string {
	if d.scale == nil {
		return nil
	}
	meanSquare, silentPeak := d.energy/float64(d.samples), d.scale.Peak(silentLevel)
	levels := fmt.Sprintf("its mean level is %+.1f dBm0, with peaks at %+.1f dB of full scale", d.scale.Level(meanSquare), 20*math.Log10(d.peak))
	var warning string
	switch {
	case d.peak < silentPeak && d.channelPeak > float64(d.channels)*silentPeak:
		warning = "its channels cancel when they are averaged, and leave silence: keep only one of them"
	case d.peak == 0:
		warning = "it is silent: every sample is zero"
	case d.peak < silentPeak:
		warning = "it is almost silent: " + levels
	case meanSquare > hotMeanSquare || float64(d.full) > hotShare*float64(d.samples) || d.peak > hotPeak:
		warning = "it is very hot, and may be distorted: " + levels
	case *d.scale == level.Voice && d.kept.samples > 0 && d.kept.energy/float64(d.kept.samples) < leastKeptShare*meanSquare:
		warning = `almost all of it lies above the voice band: if it is a line file, take its channels off with "simulate demux"`
	default:
		return nil
	}
	return []string{d.name + ": " + warning}
}
