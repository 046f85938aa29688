package television

import (
	"image"
	"image/draw"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

func flat(shade uint8) image.Image {
	picture := image.NewGray(image.Rect(0, 0, 4, 3))
	copy(picture.Pix, slices.Repeat([]uint8{shade}, len(picture.Pix)))
	return picture
}

func TestTheWaveformHasThePulsesOf625Lines(t *testing.T) {
	video := videoOf(flat(255))
	counts := map[float64]int{}
	width := 0
	for _, volts := range slices.Concat(video[FrameSamples-20:], video[:FrameSamples-20]) {
		if volts < syncV/2 {
			width++
		} else if width > 0 {
			counts[math.Round(float64(width)/samplesPerUs)]++
			width = 0
		}
	}
	if len(counts) != 3 || counts[5] != 610 || counts[2] != 20 || counts[27] != 10 {
		t.Errorf("the pulses, by their length in µs, are %v", counts)
	}
	if least, most := slices.Min(video), slices.Max(video); math.Abs(float64(least)+0.3) > 1e-3 || math.Abs(float64(most)-0.7) > 1e-3 {
		t.Errorf("it runs from %g to %g V", least, most)
	}
}

func TestTheCarrierIsOvermodulated(t *testing.T) {
	// A cycle of the carrier is 16 samples, so this is its amplitude in phase.
	carrier := func(picture image.Image, line int, us float64) float64 {
		return float64(samplesOf(Send(picture), line)[int(us)*16]) / level.Line.Peak(BlankingLevel)
	}
	for what, c := range map[string][2]float64{
		"black": {carrier(flat(0), 100, 36), 1}, "white": {carrier(flat(255), 100, 36), -1}, "sync": {carrier(flat(0), 2, 14), 0.719 / 0.387},
	} {
		if math.Abs(c[0]-c[1]) > 0.01 {
			t.Errorf("at %s the carrier is %.3f, want %.3f", what, c[0], c[1])
		}
	}
}

func TestTheReceiverLocksWhateverThePictureAndTheDelay(t *testing.T) {
	m := newModem()
	for i, picture := range []image.Image{TestCard(), flat(255), flat(128)} {
		// What is wanted is the video, through its own filter alone.
		spectrum, want := m.spectrum(videoOf(picture)), make([]float32, FrameSamples)
		for bin := range spectrum {
			spectrum[bin] *= complex(float32(videoGain(float64(bin)*binHz)/FrameSamples), 0)
		}
		m.realFFT.Inverse(want, spectrum)

		spectrum, signal := m.spectrum(Send(picture)), make([]float32, FrameSamples)
		for bin := range spectrum {
			spectrum[bin] *= complex64(advance(-123456.5*float64(i+1))(float64(bin)*binHz) * complex(0.3, 0.4) / FrameSamples)
		}
		m.realFFT.Inverse(signal, spectrum)
		got, _ := m.demodulate(signal)
		for k := range got {
			got[k] -= want[k]
		}
		if mean, variance := meanAndVariance(got); level.PowerDB(whiteV*whiteV/(mean*mean+variance)) < 70 {
			t.Errorf("picture %d has an error of %g V", i, math.Sqrt(mean*mean+variance))
		}
	}
}

func TestFlatNoiseIsWeightedBy7Point4DB(t *testing.T) {
	const perHz level.DBm0 = -80
	signal, random := Send(TestCard()), rand.New(rand.NewPCG(1, 1))
	for i := range signal {
		signal[i] += float32(level.Line.RMS(perHz) * math.Sqrt(RateHz/2) * random.NormFloat64())
	}
	// A sideband that swings the picture by 0.7 V r.m.s. has four times the power of the carrier at blanking.
	want := float64(BlankingLevel-perHz) + level.PowerDB(4/5e6) + 7.4
	r, err := Receive(signal)
	predicted := PredictSNRDB(func(float64) level.DBm0 { return perHz })
	if err != nil || math.Abs(r.WeightedSNRDB-want) > 0.4 || math.Abs(predicted-want) > 0.1 {
		t.Errorf("it reads %.2f dB and predicts %.2f, want %.2f: %v", r.WeightedSNRDB, predicted, want, err)
	}
}

func TestNoiseAloneIsNoPicture(t *testing.T) {
	signal, random := make([]float32, FrameSamples), rand.New(rand.NewPCG(1, 1))
	for range 2 {
		if _, err := Receive(signal); err == nil {
			t.Error("it finds a picture")
		}
		for i := range signal {
			signal[i] = float32(random.NormFloat64())
		}
	}
}

func TestAPictureKeepsItsShape(t *testing.T) {
	for size, borders := range map[image.Point]image.Point{{300, 300}: {104, 0}, {1600, 900}: {0, 72}, {720, 576}: {}, {1, 9000}: {415, 0}} {
		picture := image.NewGray(image.Rectangle{Max: size})
		draw.Draw(picture, picture.Rect, image.White, image.Point{}, draw.Src)
		scanned := scan(picture)
		inside, outside := borders.Add(image.Pt(1, 1)), borders.Sub(image.Pt(2, 2))
		blackInside := scanned.Gray16At(inside.X, inside.Y).Y == 0
		litOutside := scanned.Gray16At(max(outside.X, 0), max(outside.Y, 0)).Y != 0 && borders != (image.Point{})
		if blackInside || litOutside {
			t.Errorf("%v does not have borders of %v", size, borders)
		}
	}
}

func TestBadPicturesAreNamed(t *testing.T) {
	var whole strings.Builder
	if err := png.Encode(&whole, TestCard()); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{"": "PNG or JPEG", "GIF89a": "PNG or JPEG", whole.String()[:1000]: "damaged"} {
		path := filepath.Join(t.TempDir(), "card.png")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Open(path); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
