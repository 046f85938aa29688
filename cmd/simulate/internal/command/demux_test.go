package command

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

// saveIQ writes x.sigmf-data and its description: what a receiver tuned to centreHz would
// record of tones on the line, given as dBm0 by frequency.
func saveIQ(t *testing.T, datatype string, rateHz, centreHz float64, tones map[float64]float64) {
	t.Helper()
	var data bytes.Buffer
	for i := range int(rateHz / 10) {
		var z complex128
		for hz, dBm0 := range tones {
			z += cmplx.Rect(math.Pow(10, (dBm0-40)/20), 2*math.Pi*(hz-centreHz)*float64(i)/rateHz)
		}
		for _, v := range []float64{real(z), imag(z)} {
			switch datatype {
			case "cu8":
				data.WriteByte(uint8(math.Round(128*v) + 128))
			case "ci8":
				data.WriteByte(uint8(int8(math.Round(128 * v))))
			case "ci16_be":
				data.Write(binary.BigEndian.AppendUint16(nil, uint16(int16(math.Round(32768*v)))))
			case "cf32_le":
				data.Write(binary.LittleEndian.AppendUint32(nil, math.Float32bits(float32(v))))
			}
		}
	}
	saveScratch(t, "x.sigmf-data", data.String())
	saveScratch(t, "x.sigmf-meta", fmt.Sprintf(`{"global": {"core:datatype": %q, "core:sample_rate": %g, "core:version": "1.2.5"},
"captures": [{"core:sample_start": 0, "core:frequency": %g}], "annotations": []}`, datatype, rateHz, centreHz))
}

// toneOffIQ returns the level of a multiple of 20 Hz in the last 50 ms that saveIQ's tones fill.
func toneOffIQ(t *testing.T, path string, hz float64) float64 {
	t.Helper()
	voice, _ := loadRecording(t, path)
	var sum complex128
	for i, v := range voice[400:800] {
		sum += cmplx.Rect(float64(v), 2*math.Pi*hz*float64(i)/8000)
	}
	return float64(level.Voice) + 20*math.Log10(cmplx.Abs(sum)/200)
}

func TestDemuxReadsComplexRecordings(t *testing.T) {
	t.Chdir(t.TempDir())
	// In the basic group, channel 1 lies below 108 kHz, channel 2 below 104 and channel 12 below 64.
	line := map[float64]float64{108e3 - 1000: 25, 104e3 - 2500: 20}
	// A receiver that is tuned low also records the mirror image below 0 Hz.
	mirrored := map[float64]float64{108e3 - 1000: 25, 104e3 - 2500: 20, -108e3 + 1000: 25, -104e3 + 2500: 20}
	for _, c := range []struct {
		datatype, file   string
		rateHz, centreHz float64
		tones            map[float64]float64
	}{
		{"cf32_le", "x.sigmf-meta", 8000, 104e3, line},
		{"ci16_be", "x.sigmf-data", 48000, 90001.5, line},
		{"ci8", "x.sigmf-meta", 250e3, 200e3, line},
		{"cu8", "x.sigmf-meta", 2.048e6, 30e3, mirrored},
		{"cf32_le", "x.sigmf-meta", 240e3, 0, mirrored},
	} {
		saveIQ(t, c.datatype, c.rateHz, c.centreHz, c.tones)
		mustRunLine(t, "demux --system group --channel 1 --channel 2 "+c.file)
		first, second := toneOffIQ(t, "out/1.wav", 1000), toneOffIQ(t, "out/2.wav", 2500)
		// An inverted spectrum would put channel 2's tone at 1500 Hz.
		stray := max(toneOffIQ(t, "out/1.wav", 2500), toneOffIQ(t, "out/2.wav", 1500))
		if math.Abs(first-25) > 0.1 || math.Abs(second-20) > 0.1 || stray > -15 {
			t.Errorf("%s at %g Hz about %g Hz: %.2f and %.2f dBm0, strays at %.0f", c.datatype, c.rateHz, c.centreHz, first, second, stray)
		}
	}
}

func TestDemuxReadsPartOfTheLine(t *testing.T) {
	t.Chdir(t.TempDir())
	saveIQ(t, "cf32_le", 48000, 2260e3, map[float64]float64{2268e3 - 400: -10})
	mustRunLine(t, "demux --system 960 x.sigmf-meta --channel 9.1.7")
	if got := toneOffIQ(t, "out/9.1.7.wav", 400); math.Abs(got+10) > 0.5 {
		t.Errorf("the tone is at %.2f dBm0", got)
	}
	for line, want := range map[string]string{
		"demux --system 960 x.sigmf-meta --channel 1": "holds the line from 2236.1 to 2283.9 kHz, but channel 1 of",
		"call --a x.sigmf-meta":                       "only demux",
		"signal tone -o x.mp3":                        "end the name in .wav",
	} {
		if status, _, stderr := runLine(t, line); status != 2 || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d: %s", line, status, stderr)
		}
	}
	saveIQ(t, "ci8", 48000, 100e3, map[float64]float64{107e3: 30})
	if err := os.Rename("x.sigmf-data", "x.iq"); err != nil {
		t.Fatal(err)
	}
	mustRunLine(t, "demux --system group x.iq --raw ci8:48000@100000 --channel 1")
	if got := toneOffIQ(t, "out/1.wav", 1000); math.Abs(got-30) > 0.1 {
		t.Errorf("from bare samples, the tone is at %.2f dBm0", got)
	}
}

func TestDemuxReadsReceiversWAVFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	saveIQ(t, "cf32_le", 48000, 100e3, map[float64]float64{107e3: -10})
	samples, err := os.ReadFile("x.sigmf-data")
	if err != nil {
		t.Fatal(err)
	}
	word := func(v int) string { return string(binary.LittleEndian.AppendUint32(nil, uint32(v))) }
	chunk := func(id, body string) string { return id + word(len(body)) + body }
	auxi := func(hz int) string { return chunk("auxi", string(make([]byte, 32))+word(hz)+string(make([]byte, 128))) }
	xml := strings.Join(strings.Split(`<?xml version="1.0"?><SDR-XML-Root><Definition RadioCenterFreq="100000"/></SDR-XML-Root>`, ""), "\x00") + "\x00"
	for _, c := range []struct{ mark, flags, warning string }{
		{auxi(100e3), "", ""}, {chunk("auxi", xml), "", ""}, {"", "--raw cf32le:48000@100000", ""},
		{auxi(125100e3), "--raw cf32le:48000@100000", "not the 125100000 Hz"}, {"", "--raw cu8:8000@100000", "the rate in its header"},
	} {
		format := chunk("fmt ", "\x03\x00\x02\x00"+word(48000)+word(8*48000)+"\x08\x00\x20\x00")
		saveScratch(t, "iq.wav", chunk("RIFF", "WAVE"+format+c.mark+chunk("data", string(samples))))
		status, _, stderr := runLine(t, "demux --system group iq.wav --channel 1 "+c.flags)
		if status != statusDone || !strings.Contains(stderr, c.warning) || c.warning == "" && stderr != "" {
			t.Fatalf("%+v: status %d: %s", c, status, stderr)
		}
		if got := toneOffIQ(t, "out/1.wav", 1000); math.Abs(got+10) > 0.1 {
			t.Errorf("%+v: the tone is at %.2f dBm0", c, got)
		}
		if _, _, stderr := runLine(t, "measure noise --file iq.wav"); strings.Contains(stderr, "only demux") != (c.mark != "") {
			t.Errorf("%+v: as a voice: %s", c, stderr)
		}
	}
}

func TestNoOutputReplacesADataset(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRunLine(t, "mux --system group --seconds 0.01 -o 1.wav")
	saveScratch(t, "x.sigmf-meta", `{"global": {"core:datatype": "rf32_le", "core:sample_rate": 512000, "core:dataset": "1.wav"},
"captures": [{"core:sample_start": 0, "core:header_bytes": 94}]}`)
	mustRunLine(t, "demux --system group x.sigmf-meta --channel 1")
	for _, line := range []string{"demux --system group x.sigmf-meta --channel 1 --out .", "mux --system group --in 1=x.sigmf-data -o 1.wav"} {
		if status, _, stderr := runLine(t, line); status != statusBadInput || !strings.Contains(stderr, "would replace the input 1.wav") {
			t.Errorf("%s: status %d: %s", line, status, stderr)
		}
	}
}

// A burst that ends with the file must come back with the energy of one that is followed by silence.
func TestMuxAndDemuxKeepTheTail(t *testing.T) {
	t.Chdir(t.TempDir())
	// A low-pass prototype of 257 taps, which delays by 16 ms.
	var taps string
	for i := -128.0; i <= 128; i++ {
		x := 2*math.Pi*1600/8000*i + 1e-9
		taps += fmt.Sprintln(0.4 * math.Sin(x) / x * (0.54 + 0.46*math.Cos(math.Pi*i/128)))
	}
	saveScratch(t, "taps.txt", taps)
	for _, system := range []string{
		"group", "g235-group", "g311-a --direction ba", "group --set terminal.filter=fir --set terminal.file=taps.txt",
		"group --set terminal.filter=elliptic --set terminal.order=16",
	} {
		var energyDB [2]float64
		for i, silence := range []int{0, 400} {
			voice := make([]byte, 4*(200+silence))
			for k := range 16 {
				binary.LittleEndian.PutUint32(voice[4*(184+k):], math.Float32bits(float32(0.2*math.Sin(2*math.Pi*float64(k)/8))))
			}
			saveScratch(t, "burst.raw", string(voice))
			mustRunLine(t, "mux --in 1=burst.raw --raw f32le:8000 -o line.sigmf-meta --system "+system)
			mustRunLine(t, "demux line.sigmf-data --channel 1 --system "+system)
			back, _ := loadRecording(t, "out/1.wav")
			energyDB[i] = float64(level.Voice.Measure(back[150:])) + 10*math.Log10(float64(len(back)-150))
		}
		// The burst is 16 samples at −10.8 dBm0, of which a little lies outside the band.
		if math.Abs(energyDB[0]-energyDB[1]) > 0.05 || math.Abs(energyDB[0]-1.2) > 0.5 {
			t.Errorf("%s: the burst's energy is %.2f dB at the end of a file, and %.2f dB before it", system, energyDB[0], energyDB[1])
		}
	}
}

func TestBuiltInFiltersHaveATailOf12ms(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRunLine(t, "signal tone --seconds 0.01 -o tone.wav")
	for _, system := range []string{"group", "g235-group"} {
		for _, filter := range []string{"precision", "typical", "faulty"} {
			flags := " --system " + system + " --set terminal.filter=" + filter
			mustRunLine(t, "mux --in 1=tone.wav -o line.wav"+flags)
			mustRunLine(t, "demux line.wav --channel 1"+flags)
			if back, _ := loadRecording(t, "out/1.wav"); len(back) != 80+2*96 {
				t.Errorf("%s: %d samples", flags, len(back))
			}
		}
	}
}
