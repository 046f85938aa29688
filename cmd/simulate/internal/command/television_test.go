package command

import (
	"errors"
	"image"
	"image/color"
	"image/jpeg"
	"io"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/engine/television"
	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/measure"
)

func TestTelevisionSendsAUsersPicture(t *testing.T) {
	t.Chdir(t.TempDir())
	picture := image.NewRGBA(image.Rect(0, 0, 64, 48))
	for i := range 64 * 48 { // green on the left, and blue on the right
		picture.Set(i%64, i/64, [2]color.RGBA{{G: 255, A: 255}, {B: 255, A: 255}}[i%64/32])
	}
	if err := atomicfile.Write("mine.jpg", func(w io.Writer) error { return jpeg.Encode(w, picture, nil) }); err != nil {
		t.Fatal(err)
	}
	if r := jsonOfLine[televisionResult](t, "television --picture mine.jpg --set route.length_km=280"); r.WeightedSNRDB < 55 || r.System != "g332-tv" {
		t.Errorf("%+v", r)
	}
	received, errPicture := television.Open("out/received.png")
	page, errPage := os.ReadFile("out/television.html")
	if err := errors.Join(errPicture, errPage); err != nil {
		t.Fatal(err)
	}
	for x, luminance := range map[int]float64{200: 0.587, 600: 0.114} {
		if got, _, _, _ := received.At(x, 300).RGBA(); math.Abs(float64(got)/0xffff-luminance) > 0.02 {
			t.Errorf("at %d the picture has %d", x, got)
		}
	}
	if strings.Count(string(page), "data:image/png") != 2 {
		t.Error("the page lacks its two pictures")
	}
	if top, _, _ := strings.Cut(string(page), "data:image/png"); !strings.Contains(top, "g332-tv") || !strings.Contains(top, "280 km") {
		t.Error("the page does not begin with the system and the route")
	}
	for line, want := range map[string]string{
		"--system 960": "g332-tv", "--channel 2": "no television channel 2", "--picture absent.png": "absent.png",
		"--picture out/received.png": "received.png", "--set route.layout=reference": "station",
	} {
		if status, _, stderr := runLine(t, "television "+line); status != statusBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, %s", line, status, stderr)
		}
	}
}

// What one call's tap has recorded of a group can be another's service, in a different place on the line.
func TestAServiceCarriesARecordedGroup(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "wide.toml", "system = '300'\n[[service]]\nblock = 'group.3.3'\nfile = 'first/group.1.1.wav'\n")
	saveScratch(t, "narrow.toml", "system = '300'\n[[service]]\nblock = 'group.3.3'\nfile = 'tone.wav'\n")
	for _, line := range []string{
		"signal tone --frequency 1000 --level -10 --seconds 0.5 -o tone.wav",
		"call --system group --a tone.wav --set a.termination=four-wire --set traffic.load=none --seconds 0.5 --no-report --tap group.1.1 --out first",
		"call wide.toml --seconds 0.5 --no-report --tap channel.151 --out second",
	} {
		if status, _, stderr := runLine(t, line); status != statusDone || stderr != "" {
			t.Fatalf("%s: status %d, %s", line, status, stderr)
		}
	}
	if r := jsonOfLine[measure.ToneReading](t, "measure level --file second/channel.151.wav"); math.Abs(float64(r.Level)+10) > 1 {
		t.Errorf("the tone arrives as %+v", r)
	}
	if status, _, stderr := runLine(t, "call narrow.toml"); status != statusBadInput || !strings.Contains(stderr, "60 to 108 kHz") {
		t.Errorf("a voice file gives status %d, %s", status, stderr)
	}
}
