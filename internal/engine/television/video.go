// Package television sends a still picture as a 625-line monochrome signal, and receives it again.
//
// A still picture repeats every frame, so each step works on the spectrum of one frame. The signal
// is a vestigial sideband in a basic band of its own, which the engine puts on the line as it does
// any wideband service. The figures of J.73 are known only at second hand, so all are design values.
package television

import (
	"image"
	"math"
)

// The time base. A line lasts 64 µs, and a frame 40 ms.
const (
	RateHz       = 16_000_000
	samplesPerUs = RateHz / 1e6
	lineSamples  = 1024
	lines        = 625
	FrameSamples = lines * lineSamples

	// The picture begins 10.5 µs after the edge of the line's sync pulse, and lasts 52 µs.
	activeFrom, activeSamples = 168, 832
)

// Levels in volts, above blanking.
const whiteV, syncV = 0.7, -0.3

// The test line has a bar of 10 µs and a sine-squared pulse, 200 ns wide at half its height.
const (
	testLine                    = 17
	barFromUs, barToUs, pulseUs = 12, 22, 26
	halfWidthUs                 = 0.2
)

// lineOf returns the number of the line that carries a row of the picture. The fields interlace,
// and the half line that each has is left black.
func lineOf(row int) int { return [2]int{335, 23}[row%2] + row/2 }

func samplesOf(frame []float32, line int) []float32 {
	return frame[(line-1)*lineSamples:][:lineSamples]
}

// addPulse adds a pulse with sine-squared edges, between the times of their middles.
func addPulse(frame []float32, fromUs, toUs, edgeUs, volts float64) {
	rise := func(us float64) float64 { return (1 + math.Sin(math.Pi*max(-0.5, min(us/edgeUs, 0.5)))) / 2 }
	for i := int((fromUs - edgeUs) * samplesPerUs); float64(i) < (toUs+edgeUs)*samplesPerUs; i++ {
		us := float64(i) / samplesPerUs
		frame[(i+len(frame))%len(frame)] += float32(volts * (rise(us-fromUs) - rise(us-toUs)))
	}
}

// blankFrame returns a frame with its sync pulses and its test line, and a black picture.
func blankFrame() []float32 {
	const halfLineUs, syncEdgeUs = 32, 0.4
	frame := make([]float32, FrameSamples)
	for half := range 2 * lines {
		// Each field opens with five broad pulses, which have five equalising ones on either side.
		var widthUs float64
		switch inField := half % lines; {
		case inField < 5:
			widthUs = 27.3
		case inField < 10 || inField >= lines-5:
			widthUs = 2.35
		case half%2 == 0:
			widthUs = 4.7
		}
		addPulse(frame, float64(half*halfLineUs), float64(half*halfLineUs)+widthUs, syncEdgeUs, syncV)
	}
	test := samplesOf(frame, testLine)
	addPulse(test, barFromUs, barToUs, halfWidthUs, whiteV)
	addPulse(test, pulseUs-halfWidthUs/2, pulseUs+halfWidthUs/2, halfWidthUs, whiteV)
	return frame
}

// video returns a frame of a picture, in volts.
func video(picture image.Image) []float32 {
	frame, scanned := blankFrame(), scan(picture)
	for row := range Height {
		active := samplesOf(frame, lineOf(row))[activeFrom:][:activeSamples]
		for x := range active {
			active[x] = whiteV * float32(scanned.Gray16At(x, row).Y) / math.MaxUint16
		}
	}
	return frame
}
