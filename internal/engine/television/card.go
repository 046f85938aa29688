package television

import (
	"image"
	"math"
)

// The test card's geometry, in pixels.
const (
	gridSquare   = 48
	circleRadius = 264
)

// gratingsMHz are the frequencies of the test card's gratings, from left to right. It has as many steps of grey.
var gratingsMHz = [...]float64{0.5, 1, 2, 3, 4, 5}

// TestCard returns a card with a grid and a circle for geometry, bars that show streaks and ghosts,
// gratings from 0.5 to 5 MHz, and a scale of greys.
func TestCard() image.Image {
	card := image.NewGray(image.Rect(0, 0, Width, Height))
	for y := range Height {
		for x := range Width {
			card.Pix[y*Width+x] = uint8(math.Round(math.MaxUint8 * cardBrightness(x, y)))
		}
	}
	return card
}

// cardBrightness returns that of a pixel of the test card, from 0 for black to 1 for white.
// The circle's edge is blended into the grid over one pixel, so that it is smooth.
func cardBrightness(x, y int) float64 {
	fromCentre := math.Hypot(float64(x)+0.5-Width/2, float64(y)+0.5-Height/2)
	coverage := max(0, min(circleRadius-fromCentre, 1))
	outside := gridBrightness(x, y)
	return outside + (circleBrightness(x, y)-outside)*coverage
}

// gridBrightness returns that of the test card's background: light lines on grey.
func gridBrightness(x, y int) float64 {
	const (
		lineWidth      = 2 // in pixels
		lineBrightness = 0.9
		grey           = 0.45
	)
	if (x+1)%gridSquare < lineWidth || (y+1)%gridSquare < lineWidth {
		return lineBrightness
	}
	return grey
}

// circleBrightness returns that of a pixel within the test card's circle. It is white, but for the patterns, each of
// which takes one or two rows of the grid.
func circleBrightness(x, y int) float64 {
	const (
		black = 0
		white = 1

		boxHalfWidth      = 120 // in pixels, as are the next three
		whiteNeedleX      = 240
		blackNeedleX      = 312
		barWidth          = 24
		barBrightness     = 0.75
		gratingAmplitude  = 0.35
		gratingBrightness = 0.5
		columns           = len(gratingsMHz)
	)
	column := (x - (Width/2 - circleRadius)) * columns / (2 * circleRadius)
	column = max(0, min(column, columns-1))

	switch y / gridSquare {
	case 2: // a black box, after which poor low frequencies leave a streak
		if Width/2-boxHalfWidth < x && x < Width/2+boxHalfWidth {
			return black
		}
	case 3: // a white needle on black, which an echo repeats as a ghost
		if x != whiteNeedleX && x != whiteNeedleX+1 {
			return black
		}
	case 4: // a square wave, whose edges show ringing
		return barBrightness * float64(x/barWidth%2)
	case 5, 6:
		phase := 2 * math.Pi * gratingsMHz[column] * float64(x) * activeSamples / Width / samplesPerUs
		return gratingBrightness + gratingAmplitude*math.Sin(phase)
	case 7, 8: // the scale of greys
		return float64(column) / float64(columns-1)
	case 9: // a black needle on white
		if x == blackNeedleX || x == blackNeedleX+1 {
			return black
		}
	}
	return white
}
