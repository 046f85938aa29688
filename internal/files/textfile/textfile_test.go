package textfile_test

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"

	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

func TestCodePagesAreReadOrRefused(t *testing.T) {
	for text, page := range map[string]encoding.Encoding{
		"Größe, 10 °C – “atenuação”": charmap.Windows1252,
		"Полоса":                     charmap.Windows1251,
		"Ζώνη":                       charmap.Windows1253,
		"Pasmo głosu":                charmap.Windows1250,
		"通過域":                        japanese.ShiftJIS,
		"通带":                         simplifiedchinese.GBK,
	} {
		saved, _ := page.NewEncoder().String(text)
		got, err := textfile.Decode([]byte("one\r\n" + saved))
		if page == charmap.Windows1252 && got != "one\n"+text || page != charmap.Windows1252 && (err == nil || !strings.Contains(err.Error(), "line 2")) {
			t.Errorf("%s gives %q, %v", text, got, err)
		}
		if _, err := textfile.Decode([]byte("x = 1 # " + saved)); err != nil {
			t.Errorf("%s, in a comment: %v", text, err)
		}
	}
}

func TestNumber(t *testing.T) {
	for text, want := range map[string]float64{
		"2.5": 2.5, "2,5": 2.5, "−2,5e1": -25, "0,125": 0.125, "2 500": 2500, "2'500.5": 2500.5, "2 500,125": 2500.125,
		"2,500.5": 2500.5, "2.500,5": 2500.5, "1,000,000": 1e6, "1.000.000": 1e6, "25km": 25, " 1e3 KM ": 1000,
	} {
		if got, err := textfile.Number("route.length_km", text); got != want || err != nil {
			t.Errorf("%q gives %g, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "2,500", "25 m", "25 miles", "2 5", "1,2,3", "km", "25°", "1.2.3"} {
		if got, err := textfile.Number("route.length_km", text); err == nil {
			t.Errorf("%q gives %g", text, got)
		}
	}
}

func TestLocateFollowsBackslashes(t *testing.T) {
	dir := t.TempDir()
	if got, want := textfile.Locate(dir, `takes\new.wav`), filepath.Join(dir, "takes", "new.wav"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := textfile.Locate("", os.Args[0]); got != os.Args[0] {
		t.Errorf("an absolute path becomes %s", got)
	}
}

func FuzzDecode(f *testing.F) {
	for _, text := range []string{"a\r\nb", "\xef\xbb\xbfa", "\xff\xfea\x00\r\x00", "\x00a\x00b", "\xff\xfe\x00\x00a\x00\x00\x00", "10 \xb0C # \xcf\xee\xeb\x1a"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := textfile.Decode(data); err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00")) {
			t.Errorf("got %q", text)
		}
	})
}

func FuzzNumber(f *testing.F) {
	for _, text := range []string{"−2,5e1 km", "2.500,5", "1,000,000", "2'500", "10 °C", "inf"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := textfile.Number("length_km", text)
		if want, plainErr := strconv.ParseFloat(text, 64); plainErr == nil && (err != nil || got != want && !math.IsNaN(want)) {
			t.Errorf("got %g, %v; want %g", got, err, want)
		}
	})
}
