package television

import (
	"bytes"
	"image"

	"github.com/bep/imagemeta"
	"golang.org/x/image/draw"
	"golang.org/x/image/math/f64"
)

// uprightOrientation is the value of EXIF's tag for an image that is stored as it is to be seen.
const uprightOrientation = 1

// orientationOf returns the EXIF orientation in a file of the format "jpeg" or "png". A camera stores
// the rows as its sensor lay, and notes there how to turn them.
func orientationOf(data []byte, format string) uint16 {
	orientation := uint16(uprightOrientation)
	options := imagemeta.Options{
		R:           bytes.NewReader(data),
		ImageFormat: imagemeta.JPEG,
		Sources:     imagemeta.EXIF,
		HandleTag: func(tag imagemeta.TagInfo) error {
			value, isShort := tag.Value.(uint16)
			if tag.Tag != "Orientation" || !isShort {
				return nil
			}
			orientation = value
			return imagemeta.ErrStopWalking
		},
	}
	if format == "png" {
		options.ImageFormat = imagemeta.PNG
	}
	_, _ = imagemeta.Decode(options) // A viewer too shows an image with damaged metadata as it is stored.
	return orientation
}

// turnUpright returns a decoded image as it is to be seen, given its EXIF orientation.
// If it must be turned or mirrored, the result is grey, and lies on white.
func turnUpright(stored image.Image, orientation uint16) image.Image {
	size := stored.Bounds().Size()
	width := float64(size.X)
	height := float64(size.Y)

	// The map takes a stored point to its place: x' = m[0]·x + m[1]·y + m[2], and y' likewise.
	var m f64.Aff3
	switch orientation {
	case 2: // Exchange left and right.
		m = f64.Aff3{-1, 0, width, 0, 1, 0}
	case 3: // Make half a turn.
		m = f64.Aff3{-1, 0, width, 0, -1, height}
	case 4: // Exchange top and bottom.
		m = f64.Aff3{1, 0, 0, 0, -1, height}
	case 5: // Exchange rows and columns.
		m = f64.Aff3{0, 1, 0, 1, 0, 0}
	case 6: // Make a quarter turn clockwise.
		m = f64.Aff3{0, -1, height, 1, 0, 0}
	case 7: // Exchange rows and columns, and make half a turn.
		m = f64.Aff3{0, -1, height, -1, 0, width}
	case 8: // Make a quarter turn anticlockwise.
		m = f64.Aff3{0, 1, 0, -1, 0, width}
	default:
		return stored
	}

	if rowsBecomeColumns := m[0] == 0; rowsBecomeColumns {
		size = image.Pt(size.Y, size.X)
	}
	upright := image.NewGray16(image.Rectangle{Max: size})
	draw.Draw(upright, upright.Rect, image.White, image.Point{}, draw.Src)
	draw.NearestNeighbor.Transform(upright, m, stored, stored.Bounds(), draw.Over, nil)
	return upright
}
