package television

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
)

// withOrientation returns a file of each format that holds an image and an EXIF orientation.
func withOrientation(t *testing.T, stored image.Image, orientation byte) map[string][]byte {
	t.Helper()
	var asJPEG, asPNG bytes.Buffer
	if err := jpeg.Encode(&asJPEG, stored, nil); err != nil {
		t.Fatal(err)
	}
	if err := png.Encode(&asPNG, stored); err != nil {
		t.Fatal(err)
	}
	// This is a TIFF header and one directory, whose only entry is tag 0x112.
	exif := slices.Concat([]byte("MM\x00\x2a\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00"), []byte{orientation}, make([]byte, 6))
	segment := slices.Concat([]byte{0xff, 0xe1, 0, byte(8 + len(exif))}, []byte("Exif\x00\x00"), exif)
	chunk := slices.Concat([]byte{0, 0, 0, byte(len(exif))}, []byte("eXIf"), exif)
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))

	const jpegStartBytes, pngHeaderBytes = 2, 33
	return map[string][]byte{
		"photo.jpg": slices.Insert(asJPEG.Bytes(), jpegStartBytes, segment...),
		"photo.png": slices.Insert(asPNG.Bytes(), pngHeaderBytes, chunk...),
	}
}

func TestEveryEXIFOrientationIsObeyed(t *testing.T) {
	stored := image.NewGray(image.Rect(0, 0, 32, 16))
	draw.Draw(stored, image.Rect(0, 0, 8, 8), image.White, image.Point{}, draw.Src)

	// EXIF defines each by the sides on which the first row and column lie, and so where their corner is.
	for orientation, corner := range map[byte]image.Point{
		1: {0, 0}, 2: {31, 0}, 3: {31, 15}, 4: {0, 15}, 5: {0, 0}, 6: {15, 0}, 7: {15, 31}, 8: {0, 31}, 9: {0, 0},
	} {
		wantSize := image.Pt(32, 16)
		if 5 <= orientation && orientation <= 8 {
			wantSize = image.Pt(16, 32)
		}
		for name, data := range withOrientation(t, stored, orientation) {
			path := filepath.Join(t.TempDir(), name)
			if err := os.WriteFile(path, data, 0o600); err != nil {
				t.Fatal(err)
			}
			seen, err := Open(path)
			if err != nil {
				t.Fatal(err)
			}
			atCorner, _, _, _ := seen.At(corner.X, corner.Y).RGBA()
			opposite, _, _, _ := seen.At(wantSize.X-1-corner.X, wantSize.Y-1-corner.Y).RGBA()
			if seen.Bounds().Size() != wantSize || atCorner < 0xf000 || opposite > 0x1000 {
				t.Errorf("%s, orientation %d: %v, with %#x and %#x", name, orientation, seen.Bounds(), atCorner, opposite)
			}
		}
	}
}

func TestATransparentPictureLiesOnWhite(t *testing.T) {
	for _, size := range []image.Point{{40, 30}, {1, 70_000}} {
		// From the top, its thirds are clear, half clear and black.
		ink := image.NewNRGBA(image.Rectangle{Max: size})
		for third, opacity := range []uint8{0, 128, 255} {
			part := image.Rect(0, third*size.Y/3, size.X, size.Y)
			draw.Draw(ink, part, image.NewUniform(color.NRGBA{A: opacity}), image.Point{}, draw.Src)
		}
		for _, still := range []image.Image{ink, turnUpright(ink, 2)} {
			scanned := scan(still)
			for third, want := range []int{255, 127, 0} {
				got := int(scanned.Gray16At(activeSamples/2, (2*third+1)*Height/6).Y >> 8)
				if got < want-2 || got > want+2 {
					t.Errorf("%v: third %d is %d, want %d", size, third, got, want)
				}
			}
		}
	}
}

func TestAThinPictureTakesLittleMemory(t *testing.T) {
	// Without limitSides, these take over 70 MB.
	for _, size := range []image.Point{{1, 400_000}, {400_000, 1}} {
		thin := image.NewGray(image.Rectangle{Max: size})
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		scan(thin)
		runtime.ReadMemStats(&after)
		if megabytes := (after.TotalAlloc - before.TotalAlloc) >> 20; megabytes > 40 {
			t.Errorf("%v takes %d MB", size, megabytes)
		}
	}
}
