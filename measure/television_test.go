package measure_test

import (
	"image"
	"math"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
)

func greyPicture(shade func(x, y float64) float64) *image.Gray {
	picture := image.NewGray(image.Rect(0, 0, 768, 576))
	for i := range picture.Pix {
		picture.Pix[i] = uint8(math.Round(255 * shade(float64(i%768), float64(i/768))))
	}
	return picture
}

func TestAPictureCrossesAnIdealLine(t *testing.T) {
	// A sweep from 0 to 4.4 MHz, which fades to black at the sides so as to stay inside the band.
	picture := greyPicture(func(x, y float64) float64 {
		return math.Pow(math.Sin(math.Pi/2*min(x/20, (767-x)/20, 1)), 2) * (0.5 + 0.45*math.Cos(0.3*math.Pi*x*x/768+y/7))
	})
	r := got(measure.Television(t.Context(), plant(t, "route.model=ideal;route.length_km=100;system=g332-tv"), 1, picture, measure.Options{}))(t)
	var power float64
	for i, v := range picture.Pix {
		power += math.Pow((float64(r.Picture.Pix[i])-float64(v))/255, 2) / float64(len(picture.Pix))
	}
	t.Logf("%.1f dB", -level.PowerDB(power))
	if -level.PowerDB(power) < 50 || !r.AtFloor {
		t.Errorf("the error is %.1f dB down, and the noise %.1f dB", -level.PowerDB(power), r.WeightedSNRDB)
	}
	wantNear(t, "pulse to bar", r.PulseToBar, 1, 0.02)
}

func TestAPicturesNoiseIsThatOfTheLine(t *testing.T) {
	wantCalculatedNoise(t, "system=g332-tv")
}

func wantCalculatedNoise(t *testing.T, routes ...string) {
	t.Helper()
	for _, settings := range routes {
		r := got(measure.Television(t.Context(), plant(t, settings), 1, nil, measure.Options{}))(t)
		t.Logf("%s: %.1f dB, calculated %.1f", settings, r.WeightedSNRDB, r.CalculatedSNRDB)
		wantNear(t, settings, r.WeightedSNRDB, r.CalculatedSNRDB, 1.5)
	}
}

func likeTelevision(t *testing.T, changes string) longlines.Scenario {
	t.Helper()
	s := plant(t, "")
	s.System, s.Definition = "custom", "like = 'g332-tv'\n"+changes
	return s
}

func TestAGhostLiesAtASpansRoundTrip(t *testing.T) {
	const barAt, pixelsPerUs, roundTripUs = 100, 768.0 / 52, 2 * 4.5 * 3.47
	s := likeTelevision(t, "repeater.matching_db = 20\ncable.root_db = 0.2") // a cable that does not hide it
	s.Route.Model, s.Route.LengthKm, s.Traffic.Load = "exact", 4.5, "none"
	// The upper half has a bar. The lower has only the ghosts of the sync pulses.
	picture := greyPicture(func(x, y float64) float64 { return 0.4 + 0.6*math.Exp(-(x-barAt)*(x-barAt)/18)*float64(1-int(y)/288) })
	received := got(measure.Television(t.Context(), s, 1, picture, measure.Options{}))(t).Picture
	var power, moment float64
	for x := barAt + 50; x < 768; x++ {
		if change := float64(received.GrayAt(x, 100).Y) - float64(received.GrayAt(x, 400).Y); math.Abs(change) > 2 {
			power, moment = power+change*change, moment+change*change*float64(x-barAt)
		}
	}
	t.Logf("%.2f µs", moment/power/pixelsPerUs)
	wantNear(t, "the ghost's delay in µs", moment/power/pixelsPerUs, roundTripUs, 0.03*roundTripUs+0.2) // spans differ by 3 %, and the bar has a width
}
