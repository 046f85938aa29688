package television

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	_ "image/jpeg" // for Open
	_ "image/png"
	"io"
	"math"
	"os"

	"golang.org/x/image/draw"
)

// The size of the picture, in square pixels.
const (
	Width  = 768
	Height = 576
)

// Open reads a PNG or JPEG file.
func Open(path string) (image.Image, error) {
	const mostBytes, mostPixels = 100 << 20, 50_000_000
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, mostBytes))
	if err != nil {
		return nil, err
	}
	size, _, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("%s is not a picture that can be read (%w): save it as PNG or JPEG", path, err)
	} else if pixels := float64(size.Width) * float64(size.Height); pixels == 0 || pixels > mostPixels {
		return nil, fmt.Errorf("%s has %d by %d pixels: use 1 to %d million", path, size.Width, size.Height, mostPixels/1_000_000)
	}
	picture, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("%s is damaged (%w): save it again", path, err)
	}
	return picture, nil
}

// lanczos keeps far more of the finest detail than the library's own kernels.
func lanczos() *draw.Kernel {
	const lobes = 6
	return &draw.Kernel{Support: lobes, At: func(t float64) float64 {
		if t == 0 {
			return 1
		}
		return lobes * math.Sin(math.Pi*t) * math.Sin(math.Pi*t/lobes) / (math.Pi * math.Pi * t * t)
	}}
}

// scan returns a picture with a pixel for each sample. One that is far from 4:3 keeps its shape, between black borders.
func scan(picture image.Image) *image.Gray16 {
	const slack = 1.1
	scanned, size := image.NewGray16(image.Rect(0, 0, activeSamples, Height)), picture.Bounds().Size()
	place := scanned.Rect
	if wider := float64(size.X) / float64(size.Y) * Height / Width; wider > slack {
		place.Min.Y = int(Height * (1 - 1/wider) / 2)
	} else if wider < 1/slack {
		place.Min.X = int(activeSamples * (1 - wider) / 2)
	}
	place.Max = place.Max.Sub(place.Min)
	lanczos().Scale(scanned, place, picture, picture.Bounds(), draw.Src, nil)
	return scanned
}

// display returns the picture that a frame shows.
func display(frame []float32) *image.Gray {
	scanned := image.NewGray16(image.Rect(0, 0, activeSamples, Height))
	for row := range Height {
		for x, volts := range samplesOf(frame, lineOf(row))[activeFrom:][:activeSamples] {
			// The library drops the low byte, so half a step makes that round.
			scanned.SetGray16(x, row, color.Gray16{Y: uint16(0xFF00*max(0, min(volts/whiteV, 1)) + 0x80)})
		}
	}
	picture := image.NewGray(image.Rect(0, 0, Width, Height))
	lanczos().Scale(picture, picture.Rect, scanned, scanned.Rect, draw.Src, nil)
	return picture
}

// TestCard returns a card with a grid and a circle for geometry, bars that show streaks and ghosts,
// gratings from 0.5 to 5 MHz, and a scale of greys.
func TestCard() image.Image {
	card := image.NewGray(image.Rect(0, 0, Width, Height))
	for y := range Height {
		for x := range Width {
			card.Pix[y*Width+x] = uint8(math.Round(255 * cardShade(x, y)))
		}
	}
	return card
}

func cardShade(x, y int) float64 {
	const square, radius = 48, 264
	inside := radius - math.Hypot(float64(x)+0.5-Width/2, float64(y)+0.5-Height/2)
	grid := 0.45
	if (x+1)%square < 2 || (y+1)%square < 2 {
		grid = 0.9
	}
	shade, sixth := 1.0, max(0, min((x-(Width/2-radius))*6/(2*radius), 5))
	switch row := y / square; {
	case row == 2 && x > 264 && x < 504, row == 3 && x != 240 && x != 241:
		shade = 0
	case row == 4:
		shade = 0.75 * float64(x/24%2)
	case row == 5 || row == 6:
		megahertz := [...]float64{0.5, 1, 2, 3, 4, 5}[sixth]
		shade = 0.5 + 0.35*math.Sin(2*math.Pi*megahertz*float64(x)*activeSamples/Width/samplesPerUs)
	case row == 7 || row == 8:
		shade = float64(sixth) / 5
	case row == 9 && (x == 312 || x == 313):
		shade = 0
	}
	return grid + (shade-grid)*max(0, min(inside, 1))
}
