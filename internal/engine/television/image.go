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

// The size of the image, in square pixels: a row for each active scan line, and a shape of 4:3.
const (
	Width  = 768
	Height = 576
)

// These bound the memory that a file can make Open take. Both are design values.
const (
	mostFileBytes  = 100 << 20
	mostMegapixels = 50
)

// Open reads a PNG or JPEG file, and turns it as its EXIF orientation says.
func Open(path string) (image.Image, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, mostFileBytes))
	if err != nil {
		return nil, err
	}

	size, _, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("%s is not a picture that can be read (%w): save it as PNG or JPEG", path, err)
	}
	pixels := float64(size.Width) * float64(size.Height)
	if pixels == 0 || pixels > mostMegapixels*1e6 {
		const format = "%s has %d by %d pixels: use 1 to %d million"
		return nil, fmt.Errorf(format, path, size.Width, size.Height, mostMegapixels)
	}

	stored, format, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("%s is damaged (%w): save it again", path, err)
	}
	return turnUpright(stored, orientationOf(data, format)), nil
}

// lanczos returns Lanczos's resampling kernel, a sinc in a window of a wider sinc. With six lobes it keeps far more of
// the finest detail than the library's own kernels.
func lanczos() *draw.Kernel {
	const lobes = 6
	at := func(t float64) float64 {
		if t == 0 {
			return 1
		}
		return lobes * math.Sin(math.Pi*t) * math.Sin(math.Pi*t/lobes) / (math.Pi * math.Pi * t * t)
	}
	return &draw.Kernel{Support: lobes, At: at}
}

// scan resamples an image to a grey pixel for each active sample of each scan line. One that is near 4:3 fills
// the screen. Any other keeps its shape, between black borders. Where it is transparent, it lies on white.
func scan(still image.Image) *image.Gray16 {
	const mostDistortion = 1.1 // of the aspect ratio: a design value
	size := still.Bounds().Size()
	relativeAspect := float64(size.X) / float64(size.Y) * Height / Width

	var border image.Point
	if relativeAspect > mostDistortion {
		border.Y = int(Height * (1 - 1/relativeAspect) / 2)
	} else if relativeAspect < 1/mostDistortion {
		border.X = int(activeSamples * (1 - relativeAspect) / 2)
	}

	scanned := image.NewGray16(image.Rect(0, 0, activeSamples, Height))
	inside := image.Rectangle{Min: border, Max: scanned.Rect.Max.Sub(border)}
	draw.Draw(scanned, inside, image.White, image.Point{}, draw.Src)
	still = limitSides(still)
	lanczos().Scale(scanned, inside, still, still.Bounds(), draw.Over, nil)
	return scanned
}

// limitSides returns an image itself, unless a side is very long. Then it averages runs of pixels along that side, on
// white. The resampler keeps 200 bytes of weights for each row and column, which in a thin image is far more than
// the pixels take.
func limitSides(still image.Image) image.Image {
	const longestSide = 1 << 16 // in pixels: just over the most that JPEG allows
	bounds := still.Bounds()
	run := bounds.Size().Add(image.Pt(longestSide-1, longestSide-1)).Div(longestSide) // rounded up
	if run.X <= 1 && run.Y <= 1 {
		return still
	}

	reduced := image.NewGray16(image.Rect(0, 0, bounds.Dx()/run.X, bounds.Dy()/run.Y))
	for y := range reduced.Rect.Dy() {
		for x := range reduced.Rect.Dx() {
			corner := bounds.Min.Add(image.Pt(x*run.X, y*run.Y))
			reduced.SetGray16(x, y, meanOnWhite(still, image.Rectangle{Min: corner, Max: corner.Add(run)}))
		}
	}
	return reduced
}

// meanOnWhite returns the mean brightness of a part of an image that lies on white.
func meanOnWhite(still image.Image, part image.Rectangle) color.Gray16 {
	var sum int
	for y := part.Min.Y; y < part.Max.Y; y++ {
		for x := part.Min.X; x < part.Max.X; x++ {
			pixel := still.At(x, y)
			// A colour has been multiplied by its opacity, so the white that shows through only adds.
			own, _, _, _ := color.Gray16Model.Convert(pixel).RGBA()
			_, _, _, opacity := pixel.RGBA()
			sum += int(own + math.MaxUint16 - opacity)
		}
	}
	return color.Gray16{Y: uint16(sum / (part.Dx() * part.Dy()))}
}

// display returns the image that one picture of video shows, in square pixels.
func display(video []float32) *image.Gray {
	// The library makes 8 bits of 16 by dropping the low byte, so half a step is added to make that round.
	const (
		white    = 0xFF00
		halfStep = 0x80
	)
	scanned := image.NewGray16(image.Rect(0, 0, activeSamples, Height))
	for row := range Height {
		for x, volts := range activeSamplesOf(video, lineOf(row)) {
			brightness := max(0, min(volts/whiteV, 1))
			scanned.SetGray16(x, row, color.Gray16{Y: uint16(white*brightness + halfStep)})
		}
	}

	shown := image.NewGray(image.Rect(0, 0, Width, Height))
	lanczos().Scale(shown, shown.Rect, scanned, scanned.Rect, draw.Src, nil)
	return shown
}
