// Package television sends a still image as a 625-line monochrome signal, and receives it again.
//
// A picture is one whole scan: 625 lines in two interlaced fields, lasting 40 ms. The signal of a still image is
// the same in every picture, so it is periodic, and each step is a product on the spectrum of one picture.
// The video modulates a carrier, of which one sideband and a vestige of the other are kept. That makes a basic band
// of its own, which the engine puts on the line as it does any wideband service.
//
// The figures of J.73 are known only at second hand, so all are design values.
package television

import (
	"image"
	"math"
)

// The time base.
const (
	// RateHz is the sample rate of the video, and of the basic band.
	RateHz       = 16_000_000
	samplesPerUs = RateHz / 1e6
	// lineSamples is the length of a scan line: 64 µs.
	lineSamples = 1024
	// pictureLines is how many scan lines a picture has, and so how many half lines a field has.
	pictureLines = 625
	// FrameSamples is the length of one picture: 40 ms.
	FrameSamples = pictureLines * lineSamples

	// activeFrom is the sample of a scan line at which the image begins: 10.5 µs after the edge of its sync pulse.
	activeFrom = 168
	// activeSamples is how long the image lasts in each scan line: 52 µs.
	activeSamples = 832
)

// The levels of the video, in volts above blanking.
const (
	whiteV = 0.7
	syncV  = -0.3
)

// The pulses of the synchronising waveform.
const (
	halfLineUs = 32
	// lineSyncUs is the width of the pulse that begins an ordinary scan line.
	lineSyncUs = 4.7
	// broadPulseUs is the width of those that mark the start of a field.
	broadPulseUs = 27.3
	// equalisingPulseUs is the width of those before and after the broad ones.
	equalisingPulseUs = 2.35
	// fieldPulses is how many there are in each of those three trains, at one to a half line.
	fieldPulses = 5
	// syncEdgeUs is how long each edge takes.
	syncEdgeUs = 0.4
)

// The insertion test signal: a white bar and a sine-squared pulse, on a line of the field blanking.
// Times are from the start of that line.
const (
	testLine  = 17
	barFromUs = 12
	barToUs   = 22
	// pulseUs is the time of the pulse's peak.
	pulseUs = 26
	// pulseWidthUs is its width at half its height, and also the time that each edge of the bar takes.
	pulseWidthUs = 0.2
)

// lineOf returns the number of the scan line that carries a row of the image. The fields interlace,
// and the half line that each has is left black.
func lineOf(row int) int {
	const (
		firstOfEvenRows = 335 // in the second field
		firstOfOddRows  = 23  // in the first field
	)
	if row%2 == 0 {
		return firstOfEvenRows + row/2
	}
	return firstOfOddRows + row/2
}

// samplesOf returns one scan line of a picture's video. The lines count from 1.
func samplesOf(video []float32, line int) []float32 {
	return video[(line-1)*lineSamples:][:lineSamples]
}

// activeSamplesOf returns the part of a scan line that carries the image.
func activeSamplesOf(video []float32, line int) []float32 {
	return samplesOf(video, line)[activeFrom:][:activeSamples]
}

// addPulse adds a pulse with sine-squared edges, between the times of their middles. The signal is periodic,
// so what begins before time zero goes at its end.
func addPulse(signal []float32, fromUs, toUs, edgeUs, volts float64) {
	// step rises from 0 to 1, and is halfway at time zero.
	step := func(us float64) float64 {
		withinEdge := max(-0.5, min(us/edgeUs, 0.5))
		return (1 + math.Sin(math.Pi*withinEdge)) / 2
	}

	first := int((fromUs - edgeUs) * samplesPerUs)
	end := (toUs + edgeUs) * samplesPerUs
	for i := first; float64(i) < end; i++ {
		us := float64(i) / samplesPerUs
		height := step(us-fromUs) - step(us-toUs)
		signal[(i+len(signal))%len(signal)] += float32(volts * height)
	}
}

// syncWidthUs returns the width of the sync pulse that begins some half line of a picture, or zero if there is none.
// Each field opens with five broad pulses, which have five equalising ones on either side.
func syncWidthUs(halfLine int) float64 {
	inField := halfLine % pictureLines
	switch {
	case inField < fieldPulses:
		return broadPulseUs
	case inField < 2*fieldPulses || inField >= pictureLines-fieldPulses:
		return equalisingPulseUs
	case halfLine%2 == 0:
		return lineSyncUs
	}
	return 0
}

// blackVideo returns one picture of a black image, in volts: only the sync pulses and the test line.
func blackVideo() []float32 {
	video := make([]float32, FrameSamples)
	for halfLine := range 2 * pictureLines {
		fromUs := float64(halfLine * halfLineUs)
		addPulse(video, fromUs, fromUs+syncWidthUs(halfLine), syncEdgeUs, syncV)
	}

	test := samplesOf(video, testLine)
	addPulse(test, barFromUs, barToUs, pulseWidthUs, whiteV)
	// A pulse that is no wider than its edges is a sine-squared pulse.
	addPulse(test, pulseUs-pulseWidthUs/2, pulseUs+pulseWidthUs/2, pulseWidthUs, whiteV)
	return video
}

// videoOf returns one picture of an image, in volts.
func videoOf(still image.Image) []float32 {
	video := blackVideo()
	scanned := scan(still)
	for row := range Height {
		active := activeSamplesOf(video, lineOf(row))
		for x := range active {
			active[x] = whiteV * float32(scanned.Gray16At(x, row).Y) / math.MaxUint16
		}
	}
	return video
}
